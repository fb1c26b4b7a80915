import type { Compared } from '../diff/evidence.js';
import { isJson, type Json, parseJson } from '../document/json.js';
import type { Group } from '../groups.js';
import type { Flow } from '../rules.js';
import { lettersOf } from '../schema/renames.js';
import { type Line, lineOf, literal, type Name, type Options } from './code.js';
import type { Edit, Member } from './edits.js';

/** What the changes of a field have to name. */
export interface Target {
  readonly model: Name;
  readonly field: string;
  readonly rulesFor?: (rule: string) => string[];
  /** The classes that released changes name. */
  readonly changed?: readonly unknown[];
}

// A change takes these from the field as it is now, or they say nothing of its value.
const NOT_OF_THE_VALUE = /^(description|examples?|title|deprecated|x-.*)$/;

/** The changes that undo one kind of edit to a field, given all places that show it. */
export function fieldLines(edits: Group<Edit>, target: Target): Line[] {
  const [{ kind, guesses, move, members: own }] = edits;
  const members = edits.map((edit) => edit.members[0]);
  const { model, field } = target;
  const from = own.find(({ before }) => before)?.before?.name;
  switch (kind) {
    case 'altered':
      return valueLines(members, target);
    case 'added':
      return [addition(members, target)];
    case 'removed':
      return [removal(members, target)];
    case 'moved':
      return [lineOf('fieldMoved', [model], [{ from: move?.from, to: move?.to }])];
    case 'reshaped': {
      const why = move
        ? 'fieldMoved would not do, since the old object could be absent or null.'
        : 'If nothing was split or joined, use fieldRenamed, fieldAdded and fieldRemoved.';
      const note = `from: a copy of the class as it was, with "${from}". up and down: an object to the new shape, and back. ${why}`;
      return [lineOf('modelReshaped', [model], ['from', 'up', 'down'], note)];
    }
    case 'renamed': {
      const to = (guesses?.length ?? 0) > 1 ? undefined : field;
      const note =
        guesses && `${guessNote(guesses)} If its value is gone, use fieldRemoved and fieldAdded.`;
      return [lineOf('fieldRenamed', [model], [{ from, to }], note)];
    }
  }
}

/** What to say of a rename that the names do not show. */
export function guessNote(guesses: readonly string[]): string {
  return guesses.length > 1 ? `to: one of ${literal(guesses)}.` : 'This takes it for a rename.';
}

/** The changes of an enum's values, for a field or for the enum itself. */
export function enumLines(members: readonly Member[], target: readonly (Name | string)[]): Line[] {
  const { values = [], formerValues = [] } = members.find(isOfEnum)?.finding ?? {};
  const added = new Set(values);
  const isOneForOne = values.length === 1 && formerValues.length === 1;
  const lines: Line[] = [];
  const add = (kind: string, options: Options, note?: string): void => {
    lines.push(lineOf(kind, target, options, note));
  };
  const unpaired: string[] = [];
  for (const from of formerValues) {
    const to = values.find((value) => isOneForOne || lettersOf(value) === lettersOf(from));
    if (to === undefined || !added.delete(to)) unpaired.push(from);
    else add('enumValueRenamed', [{ from: parseJson(from), to: parseJson(to) }]);
  }
  for (const from of unpaired)
    add(
      'enumValueRenamed',
      [{ from: parseJson(from) }, 'to'],
      'to: the value that stands for it now.',
    );
  if (unpaired.length > 0 && added.size === 0)
    add('enumValueRenamed', ['from: to', 'to'], 'This keeps that value itself for old clients.');
  // With no more new values than lost ones, each may be what fills a blank above.
  if (added.size <= unpaired.length) return lines;
  const note = 'fallback: the value that old clients see in its place.';
  for (const value of added) add('enumValueAdded', [{ value: parseJson(value) }, 'fallback'], note);
  return lines;
}

/** Whether a finding is about the values of an enum. */
export function isOfEnum({ finding }: Member): boolean {
  return !!finding.values;
}

/** A part of the old document, with the target in place of each reference to what the app no longer has, or may change. */
export function inlineRefs(
  value: unknown,
  context: Compared,
  changed: readonly unknown[] = [],
): unknown {
  const write = (own: unknown, open: readonly string[]): unknown => {
    if (Array.isArray(own)) return own.map((item) => write(item, open));
    if (!isJson(own)) return own;
    const { $ref } = own;
    if (typeof $ref !== 'string')
      return Object.fromEntries(
        Object.entries(own).map(([key, member]) => [key, write(member, open)]),
      );
    if (isJson(context.after.document.resolve({ $ref }).properties)) return own;
    const target = context.before.document.resolve(own);
    // The changes of a class reach only what still refers to it.
    const name = context.before.document.nameOf($ref);
    if (target.properties && changed.includes(name))
      return { ...own, $ref: `#/components/schemas/${name}` };
    return open.includes($ref) ? {} : write(target, [...open, $ref]);
  };
  return write(value, []);
}

function addition(members: readonly Member[], { model, field }: Target): Line {
  const isPut = members.some(({ change }) => change.operation.startsWith('PUT '));
  const onPut = isPut
    ? " onPut: 'omit' if an old PUT keeps the stored value, or else 'default'."
    : '';
  const note = `default: what an old request gets.${onPut}`;
  return lineOf('fieldAdded', [model, field], ['default', isPut && 'onPut'], note);
}

function removal(members: readonly Member[], { model, field, changed }: Target): Line {
  const shown = inFlow(members, 'response');
  const sent = inFlow(members, 'request');
  const isNullable = (shown[0] ?? sent[0])?.before?.node.shape.nullable;
  const schema = oldSchemaOf(members, { nullable: isNullable || undefined }, changed);
  const isRequiredIn = (own: Member[]): boolean => own.some(({ before }) => before?.isRequired);
  const needsValue = isRequiredIn(shown);
  const isRequired = isRequiredIn(sent) && (needsValue || shown.length === 0);
  const notes = [
    needsValue && 'value: what old responses hold, or a function of the object.',
    sent.length > 0 && 'What old requests send for it is dropped, unless you add "up".',
  ];
  const options = [schema, needsValue && 'value', isRequired && 'required: true'];
  return lineOf('fieldRemoved', [model, field], options, notes.filter(Boolean).join(' '));
}

// Each kind of change takes the findings that it mends, and a conversion takes what is left.
function valueLines(all: readonly Member[], target: Target): Line[] {
  const { model, field } = target;
  let left = all.filter(({ level }) => level !== 'safe');
  const take = (test: (member: Member) => unknown): Member[] => {
    const taken = left.filter(test);
    left = left.filter((member) => !taken.includes(member));
    return taken;
  };
  const takeRule = (rule: RegExp): Member[] => take(({ finding }) => rule.test(finding.rule));
  const lines = enumLines(take(isOfEnum), [model, field]);
  const add = (kind: string, options: string[], note?: string): void => {
    lines.push(lineOf(kind, [model, field], options, note));
  };

  const defaults = takeRule(/default-changed/)[0]?.finding.defaults;
  const oldDefault = defaults && literal(parseJson(defaults.before));
  if (oldDefault) add('defaultChanged', [`from: ${oldDefault}`]);
  // A field that is no longer optional refuses `null` too.
  if (takeRule(/became-(required|not-nullable)/).length > 0) {
    if (oldDefault) add('fieldRequired', [`default: ${oldDefault}`]);
    else add('fieldRequired', ['default'], 'default: what an old request without it gets.');
  }
  if (takeRule(/became-nullable/).length > 0)
    add('fieldNullable', ['fallback'], 'fallback: what old responses hold in place of null.');
  if (takeRule(/became-optional|discriminator/).length > 0) {
    const note = `from: a copy of the class as it was. down has to give "${field}" as it was.`;
    return [lineOf('modelReshaped', [model], ['from', 'up', 'down'], note)];
  }

  return [...lines, ...conversionLines(left, all, target)];
}

// Rules that were only tightened can be skipped for old requests. Any other break takes a conversion.
function conversionLines(
  left: readonly Member[],
  all: readonly Member[],
  { model, field, rulesFor }: Target,
): Line[] {
  const tightened = inFlow(left, 'request').filter(({ finding }) => rulesOf(finding).length > 0);
  if (left.some((member) => member.level === 'breaking' && !tightened.includes(member))) {
    const options = [oldSchemaOf(all, { nullable: undefined }), 'up', 'down'];
    const note = 'up and down: the old value to the new, and back.';
    return [lineOf('fieldConverted', [model, field], options, note)];
  }
  if (tightened.length === 0) return [];
  const rules = tightened.flatMap(({ finding }) => rulesOf(finding));
  const ownRules = new Set(rules.flatMap((rule) => rulesFor?.(rule) ?? rule));
  const schema = oldSchemaOf(tightened, { nullable: undefined, default: undefined });
  return [lineOf('rulesTightened', [model, field], [{ rules: [...ownRules] }, schema])];
}

// A request's schema comes first, since it has the validators too.
function oldSchemaOf(
  members: readonly Member[],
  overrides: Json,
  changed?: Target['changed'],
): string {
  const { before, evidence } = (inFlow(members, 'request')[0] ?? members[0]) as Member;
  const { name, shape, keywords } = before?.node ?? {};
  const ref = { $ref: `#/components/schemas/${name}` };
  const isModel = !!shape?.properties.size && evidence.context.before.document.target(ref.$ref);
  const schema = Object.entries(
    inlineRefs(isModel ? ref : keywords, evidence.context, changed) as Json,
  );
  const ofValue = schema.filter(([keyword]) => !NOT_OF_THE_VALUE.test(keyword));
  const ordered = { type: undefined, ...Object.fromEntries(ofValue) };
  return `schema: ${literal({ ...ordered, ...overrides })}`;
}

function rulesOf({ rule, rules = [] }: Member['finding']): readonly string[] {
  return rule === 'pattern-changed' ? ['matches'] : rules;
}

function inFlow(members: readonly Member[], flow: Flow): Member[] {
  return members.filter(({ evidence }) => evidence.site.flow === flow);
}
