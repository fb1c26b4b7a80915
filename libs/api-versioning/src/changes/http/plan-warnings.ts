import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { ModelChanges } from '../model-changes.js';
import { innermost, UNKNOWN } from '../types/type-node.js';
import type { EndpointPlan } from './endpoint-plan.js';

/** What cannot be migrated, in lines for the start-up log. */
export function planWarnings(plans: readonly EndpointPlan[], models: ModelChanges): string[] {
  const hasModelChanges = (models.history.versions[0] ?? 0) > 0;
  const warnings: [(plan: EndpointPlan) => boolean, string][] = [
    [
      ({ types, responseChanges }) =>
        types.writesOwnResponse && (hasModelChanges || responseChanges.length > 0),
      'write through a bare @Res(), so old clients get the newest shape. Use @Res({ passthrough: true }), or ApiVersioningService.downgrade()',
    ],
    [
      ({ types }) =>
        hasModelChanges && !types.writesOwnResponse && innermost(types.success) === UNKNOWN,
      'have an unknown response type, so only class instances in their responses are migrated. Declare it with @ApiResponse({ type })',
    ],
    [
      ({ types }) => hasModelChanges && innermost(types.body) === UNKNOWN,
      'have an unknown body type, so old requests are not upgraded. Give the parameter a class, or use @ApiBody({ type })',
    ],
    [
      ({ types, upgradesBefore, downgradesBefore }) =>
        upgradesBefore + downgradesBefore > 0 &&
        !!metadataOf(NEST_METADATA.fastifySchema, types.endpoint.callback),
      'have a @RouteSchema, which Fastify applies to old shapes too. Let it take every version, or remove it',
    ],
  ];
  const lines = warnings.flatMap(([applies, problem]) => {
    const labels = [...new Set(plans.filter(applies).map(({ types }) => types.endpoint.label))];
    return labels.length > 0 ? [`These handlers ${problem}: ${labels.join(', ')}`] : [];
  });

  const { registry, lineage, changed, history } = models;
  const changedFields = new Set(
    [...changed].flatMap((type) =>
      history
        .stepsOf(registry.modelOf(type))
        .flatMap(({ newer, older }) =>
          [...newer].filter(([name, it]) => older.get(name) !== it).map(([name]) => name),
        ),
    ),
  );
  const orphans = [...lineage.orphans]
    .filter(
      (type) =>
        !changed.has(type) &&
        [...registry.modelOf(type).fields.keys()].some((name) => changedFields.has(name)),
    )
    .map(({ name }) => name);
  if (orphans.length === 0) return lines;
  return [
    ...lines,
    `These classes keep no link to their base, so its changes miss them. List them beside it, as in Change.fieldAdded([Base, Derived], …): ${orphans.join(', ')}`,
  ];
}
