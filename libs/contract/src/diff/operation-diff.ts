import { timeOf } from '../document/api-document.js';
import { isTrue, listOf, objectOf, textOf } from '../document/json.js';
import { type Flow, reverse, type RuleId } from '../rules.js';
import { compareContent } from './content.js';
import type { DiffContext, Side } from './diff-context.js';
import { type Operation, operationsIn, pairUp, pathOperations, unnamed } from './operations.js';
import { compareParameters, parametersOf } from './parameters.js';
import { comparePipeOptions } from './pipe-options.js';
import { compareResponses } from './responses.js';
import { describeRequirement, requirementsOf, unmet } from './security.js';

type Kind = 'operation' | 'webhook' | 'callback';

/** Walks from the operations of two documents to everything that a client can notice. */
export class OperationDiff {
  /** The callbacks being compared: one may name itself. */
  private readonly openCallbacks = new Set<object>();

  constructor(private readonly context: DiffContext) {}

  run(): void {
    this.compareAll('operation', 'request', ({ document }) => pathOperations(document));
    this.compareAll('webhook', 'response', ({ document }) =>
      operationsIn(document, document.root.webhooks, (method, name) => `webhook ${name} ${method}`),
    );
  }

  /** `flow` is that of the operations' requests: the API itself sends a webhook's. */
  private compareAll(kind: Kind, flow: Flow, list: (side: Side) => Operation[]): void {
    const { context } = this;
    const shape = (path: string): string => (kind === 'operation' ? unnamed(path) : path);
    const { pairs, removed, added } = pairUp(list(context.before), list(context.after), [
      ({ label }) => label,
      ({ method, path }) => `${method} ${shape(path)}`,
      ({ method, path }, side) => `${method} ${shape(context[side].marks.path(path))}`,
    ]);
    for (const { label } of removed) {
      const site = { operation: label, location: '', part: '', flow };
      const evidence = kind === 'operation' ? { context, site } : undefined;
      context.report(`${kind}-removed`, label, '', `The ${kind} is gone.`, { evidence });
    }
    for (const [before, after] of pairs) {
      this.compareLifecycle(before, after);
      if (kind === 'operation') this.compareSecurity(before, after);
      this.compareEnhancers(before, after);
      comparePipeOptions(context, before, after);
      this.compareMessages(before, after, flow);
      this.compareCallbacks(before, after, flow);
    }
    for (const { label } of added)
      context.report(`${kind}-added`, label, '', `The ${kind} is new.`);
  }

  private compareLifecycle(
    { definition: before }: Operation,
    { definition: after, label }: Operation,
  ): void {
    const report = (rule: RuleId, message: string): void =>
      this.context.report(rule, label, '', message);
    const formerSunset = textOf(before['x-sunset']);
    const sunset = textOf(after['x-sunset']);
    if (after.deprecated === true && before.deprecated !== true) {
      const until = sunset ? `, until its sunset at ${sunset}` : '';
      report('operation-deprecated', `The operation is deprecated${until}.`);
    }
    if (this.context.isOneVersion && timeOf(sunset) < timeOf(formerSunset))
      report('sunset-moved-earlier', `The sunset moved from ${formerSunset} to ${sunset}.`);
    if (before.operationId !== undefined && before.operationId !== after.operationId) {
      const ids = `from ${textOf(before.operationId)} to ${textOf(after.operationId) ?? 'none'}`;
      report('operation-id-changed', `The operation id changed ${ids}.`);
    }
  }

  private compareSecurity(before: Operation, after: Operation): void {
    const { context } = this;
    const old = requirementsOf(context.before.document, before.definition, context.after.document);
    const now = requirementsOf(context.after.document, after.definition, context.before.document);
    const needed = now.map(describeRequirement).join(', or ');
    for (const lost of unmet(old, now, { comparesFlows: true })) {
      const message = `A client with ${describeRequirement(lost)} is no longer let in as before. It needs ${needed}.`;
      context.report('security-tightened', after.label, 'security', message);
    }
    for (const gained of unmet(now, old, { comparesFlows: false })) {
      const message = `A client with ${describeRequirement(gained)} is now let in.`;
      context.report('security-loosened', after.label, 'security', message);
    }
  }

  private compareEnhancers(
    { definition: before }: Operation,
    { definition: after, label }: Operation,
  ): void {
    // Only contracts list them.
    if (!before['x-enhancers']) return;
    // The brackets of `pipe ValidationPipe (OwnPipe)` only say where its options are given.
    const namesIn = (names: unknown): string[] =>
      listOf(names).map((name) => String(name).replace(/ \(.*/, ''));
    const left = namesIn(before['x-enhancers']);
    for (const enhancer of namesIn(after['x-enhancers'])) {
      const message = `The ${enhancer} is new, and may refuse or change what old clients send and get.`;
      if (left.includes(enhancer)) left.splice(left.indexOf(enhancer), 1);
      else this.context.report('enhancer-added', label, '', message);
    }
  }

  private compareMessages(before: Operation, after: Operation, flow: Flow): void {
    const { context } = this;
    const site = { operation: after.label, location: 'request', part: 'body', flow };
    const oldParameters = parametersOf(before, context.before);
    compareParameters(context, site, oldParameters, parametersOf(after, context.after));

    const bodySite = { ...site, location: 'request body' };
    const old = context.before.document.resolve(before.definition.requestBody);
    const now = context.after.document.resolve(after.definition.requestBody);
    if (isTrue(now.required) && !isTrue(old.required))
      context.reportAt(bodySite, 'body-became-required', 'The body became required.');
    if (isTrue(old.required) && !isTrue(now.required) && now.content)
      context.reportAt(bodySite, 'body-became-optional', 'The body became optional.');
    compareContent(context, bodySite, old, now);

    const responseSite = { ...site, location: 'response', flow: reverse(flow) };
    compareResponses(context, responseSite, before.definition, after.definition);
  }

  private compareCallbacks(before: Operation, after: Operation, flow: Flow): void {
    if (this.openCallbacks.has(after.definition)) return;
    this.openCallbacks.add(after.definition);
    this.compareAll('callback', reverse(flow), (side) => {
      const { definition } = side === this.context.before ? before : after;
      return Object.entries(objectOf(definition.callbacks)).flatMap(([name, callback]) =>
        operationsIn(
          side.document,
          side.document.resolve(callback),
          (method, url) => `${after.label} callback ${name} ${method} ${url}`,
        ),
      );
    });
    this.openCallbacks.delete(after.definition);
  }
}
