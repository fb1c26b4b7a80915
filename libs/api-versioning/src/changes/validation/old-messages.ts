import type { FieldError } from '../../support/field-error.js';
import { addTo } from '../../support/group-by.js';
import type { Field } from '../model/type-node.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ClassTools, ValidationRule } from '../readers/class-tools.js';
import { copyError, renameError, withSubject } from '../values/input-error.js';
import { isContainer, mapValues } from '../values/plain.js';
import type { InputContext, InputPlace, KeyedField } from './input-place.js';
import { OldValues } from './old-values.js';

/** What class-validator makes a message of. */
interface MessageArguments {
  readonly property: string;
  readonly value: unknown;
  readonly constraints: readonly unknown[];
  readonly object: unknown;
  readonly targetName?: string;
}

/** A rule of a field, with what gives its message. */
interface Template {
  readonly constraints: readonly unknown[];
  readonly textOf: (facts: MessageArguments) => unknown;
  /** The items of a list mostly break a rule with the same message. */
  last?: { readonly message: unknown; readonly name: string; readonly older: unknown };
}

const TOKEN = /\$(property|value|target|constraint(\d))/g;

// The constraints of these rules are values of the field.
const RULES_OF_VALUES = ['min', 'max', 'equals', 'notEquals'];
const RULES_OF_LISTS = ['isIn', 'isNotIn', 'isEnum', 'arrayContains', 'arrayNotContains'];

/**
 * Writes class-validator's messages as the client's version had them. Each is made again from its
 * rule's template, with the old name and the old values, so that nothing else in it changes.
 */
export class OldMessages {
  private readonly templates = new WeakMap<Field, Map<string, Template[]>>();

  constructor(
    private readonly context: InputContext,
    private readonly classFields: ClassFields,
    private readonly tools: ClassTools,
  ) {}

  /** An error under the client's name for it. `sent` is the client's value, where the pipe was given another. */
  errorOf(
    error: FieldError,
    place: InputPlace,
    name: string,
    sent?: { sent: unknown },
  ): FieldError {
    const { keyed } = place;
    if (!keyed) return renameError(error, name);
    const values = new OldValues(this.context, keyed);
    if (name === error.property && !values.differ && !sent) return error;
    const olderValue =
      values.differ && !isContainer(error.value) ? values.of(error.value) : undefined;
    const value = sent ? sent.sent : (olderValue ?? error.value);

    const { property } = error;
    const olderMessage = (message: unknown, rule: string): unknown => {
      for (const template of this.templatesOf(keyed, rule)) {
        const { constraints, last } = template;
        if (!sent && last && last.message === message && last.name === name) return last.older;
        const object = error.target ?? place.holder;
        const targetName = (Object(object) as object).constructor?.name;
        const facts = { object, targetName, property, value: error.value, constraints };
        // A field may have a rule twice, and a pipe may be told to leave default messages out.
        if (render(template, facts) !== message) continue;
        const olderConstraints = constraints.map((constraint) =>
          olderConstraint(rule, constraint, values),
        );
        const older = render(
          template,
          { ...facts, property: name, value, constraints: olderConstraints },
          property,
        );
        if (!sent) template.last = { message, name, older };
        return older;
      }
      return withSubject(message as string, property, name);
    };
    const constraints =
      error.constraints && (mapValues(error.constraints, olderMessage) as Record<string, string>);
    return copyError(error, { property: name, value, constraints });
  }

  private templatesOf({ model, field }: KeyedField, ruleName: string): readonly Template[] {
    if (!field.property) return [];
    let byRule = this.templates.get(field);
    if (!byRule) {
      byRule = new Map();
      for (const type of model.classes)
        for (const rule of this.classFields.rulesOf(type, field.property))
          this.addTemplates(rule, byRule);
      this.templates.set(field, byRule);
    }
    return byRule.get(ruleName) ?? [];
  }

  private addTemplates(rule: ValidationRule, byRule: Map<string, Template[]>): void {
    const storage = this.tools.validator?.getMetadataStorage();
    const validators = rule.constraintCls
      ? storage?.getTargetValidatorConstraints(rule.constraintCls)
      : undefined;
    for (const validator of validators ?? [{ name: rule.type, instance: undefined }]) {
      const { message } = rule;
      const textOf = (facts: MessageArguments): unknown => {
        if (typeof message === 'function') return message(facts);
        return message || validator.instance?.defaultMessage?.(facts);
      };
      const name = validator.name || rule.type;
      const constraints = Array.isArray(rule.constraints) ? rule.constraints : [];
      addTo(byRule, name, { constraints, textOf });
    }
  }
}

// A sentence that starts with the field's newest name, as `title is needed` does, is taken to name it.
function render({ textOf }: Template, facts: MessageArguments, newestName?: string): unknown {
  const given = textOf(facts);
  if (typeof given !== 'string') return given;
  const isLiteral = newestName !== undefined && !given.includes('$property');
  const template =
    isLiteral && given.startsWith(newestName) ? withSubject(given, newestName, '$property') : given;
  return template.replace(TOKEN, (token, kind: string, position?: string) => {
    if (kind === 'property') return facts.property;
    if (kind === 'target') return String(facts.targetName);
    if (kind === 'value')
      return ['string', 'number', 'boolean'].includes(typeof facts.value)
        ? String(facts.value)
        : token;
    const index = Number(position) - 1;
    return index < facts.constraints.length
      ? [facts.constraints[index]].flat().map(String).join(', ')
      : token;
  });
}

function olderConstraint(rule: string, constraint: unknown, values: OldValues): unknown {
  if (!values.differ) return constraint;
  if (RULES_OF_VALUES.includes(rule)) return values.of(constraint) ?? constraint;
  return RULES_OF_LISTS.includes(rule) && Array.isArray(constraint)
    ? values.ofList(constraint)
    : constraint;
}
