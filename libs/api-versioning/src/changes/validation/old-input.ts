import type { FieldError } from '../../support/field-error.js';
import { memoized } from '../../support/memoized.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import { exemptionsIn } from '../history/field-history.js';
import type { ModelParts } from '../mappers/model-parts.js';
import { type Field, type Model, modelsAt, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { keyIn } from '../model/wire-names.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { isZod } from '../readers/zod-internals.js';
import { type ExemptionsOf, lenient } from '../readers/zod-lenient.js';
import { type PlacedError, withoutRules } from '../values/input-error.js';
import { isIndex } from '../values/path.js';
import { isSameJson } from '../values/plain.js';
import { type Finding, unknownFinding } from '../values/upgrade-context.js';
import { since } from '../values/version-range.js';
import { InputContext, InputPlace } from './input-place.js';
import { OldMessages } from './old-messages.js';

/** The body or the query of one endpoint, in one old version. */
interface OldInputOptions {
  readonly type: TypeNode;
  /** The index of the client's version. */
  readonly version: number;
  /** The method of a body. A query has none, since it is merged into nothing. */
  readonly method?: string;
  /** The client's name for a key of the input itself, as far as `Change.parameterRenamed` goes. */
  readonly olderKey?: (name: string) => string;
}

/** What the checks of one old version's body or query share. It is made once, and serves all requests. */
export class OldInput {
  readonly context: InputContext;
  readonly messages: OldMessages;
  /** Whether any rule may have to be skipped. */
  readonly mayExempt: boolean;

  constructor(
    private readonly parts: ModelParts,
    private readonly options: OldInputOptions,
  ) {
    const { graph, classFields, tools } = parts;
    this.context = new InputContext(parts, options.version, options.olderKey);
    this.messages = new OldMessages(this.context, classFields, tools);
    this.mayExempt = graph.modelsOf(options.type).some((model) => this.hasExemptions(model));
  }

  /** The place of a value that stands under some keys of the input. */
  placeOf(value: unknown, keys: readonly string[]): InputPlace {
    const { type, method } = this.options;
    let whole = value;
    for (const key of keys.toReversed()) whole = { [key]: whole };
    let place = new InputPlace(this.context, type, whole, method === 'PATCH');
    for (const key of keys) place = place.child(key);
    return place;
  }

  /** A finding of the upgrade, which goes by keys, in the properties that the old app's pipe was given. */
  inProperties(finding: Finding): Finding {
    if (!this.context.wireNames.areSet) return finding;
    const path = this.propertiesOf(finding.path);
    if (finding.kind === 'unknown') return unknownFinding(path, finding.model);
    return { ...finding, path, errors: this.errorsInProperties(finding.errors) };
  }

  /** The same for errors alone. */
  errorsInProperties(errors: readonly PlacedError[]): PlacedError[] {
    return errors.map((leaf) => ({ ...leaf, path: this.propertiesOf(leaf.path) }));
  }

  /** An error without the rules that the version skips; `undefined` if that leaves nothing. */
  withoutExempted(
    error: FieldError,
    { keyed, isPartialUpdate }: InputPlace,
  ): FieldError | undefined {
    if (!keyed) return error;
    const { method } = this.options;
    const { mayBeAbsent, skippedRules, defaults } = exemptionsIn(keyed.fieldHistory, {
      isPartialUpdate,
      method,
    });
    if (mayBeAbsent && error.value === undefined) return undefined;
    if (defaults.some((value) => isSameJson(value, error.value))) return undefined;
    const held = withoutRules(error, skippedRules);
    const isEmptied = held !== error && Object.keys(held?.constraints ?? {}).length === 0;
    return isEmptied ? undefined : held;
  }

  /** A copy of a zod schema that has the exemptions built in. Any other schema stays as it is. */
  readonly lenientOf = memoized((schema: StandardSchema): StandardSchema => {
    if (!this.mayExempt || !isZod(schema)) return schema;
    const { history, registry } = this.parts;
    const { version, method } = this.options;
    const exemptionsOf: ExemptionsOf = (object, key, isInPartialUpdate) => {
      const [model] = modelsAt(registry.ofType(object));
      if (!model) return { isPartialUpdate: isInPartialUpdate };
      const isPartialUpdate = isInPartialUpdate || (!!method && model.classes.some(isPartialClass));
      const fieldHistory = history.ofField(
        model,
        [keyIn(model.fields, key) ?? key],
        since(version),
      );
      return { isPartialUpdate, ...exemptionsIn(fieldHistory, { isPartialUpdate, method }) };
    };
    const isPartialUpdate = method === 'PATCH';
    return lenient(schema, exemptionsOf, { isPartialUpdate }) as unknown as StandardSchema;
  });

  // The indexes of lists and the keys of maps stay as they are.
  private propertiesOf(path: readonly string[]): string[] {
    const { history, version, wireNames } = this.context;
    const properties: string[] = [];
    let type: TypeNode = this.options.type;
    for (const key of path) {
      if (type.kind === 'map' || isIndex(key)) {
        properties.push(key);
        if ('item' in type) type = type.item;
        continue;
      }
      const field: Field | undefined = modelsAt(type)
        .map((model) => history.fieldsAt(model, version).get(key))
        .find(Boolean);
      properties.push(wireNames.propertyOf(key, field));
      type = field?.type ?? UNKNOWN;
    }
    return properties;
  }

  private hasExemptions(model: Model): boolean {
    const { method, version } = this.options;
    // In an update, a later field may be absent so that its stored value stays.
    const isUpdate = method === 'PATCH' || method === 'PUT' || model.classes.some(isPartialClass);
    for (const step of this.parts.history.stepsIn(model, since(version))) {
      if (step.kind !== 'fields') continue;
      if (step.altered.some((alteration) => alteration.skippedRules ?? alteration.default))
        return true;
      if (step.added.some((change) => isUpdate || change.default !== undefined)) return true;
    }
    return false;
  }
}
