import type { InputCheck } from '../../nest/input-check.js';
import type { FieldError } from '../../support/field-error.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { forEachLeaf, type PlacedError, treeOf } from '../values/input-error.js';
import { startsWith } from '../values/path.js';
import type { Finding } from '../values/upgrade-context.js';
import type { InputPlace } from './input-place.js';
import type { OldInput } from './old-input.js';
import { issueOf, oldIssue, placeOfIssue, withUnknownKeys } from './old-issues.js';
import { withIssues } from './schema-with-issues.js';

/** An error of any kind, with where the client has its value. */
interface Located<Item> {
  readonly path: readonly string[];
  readonly item: Item;
}

/** Has the app's pipes judge one parameter of one old request, and tells them what the upgrade found in it. */
export class ParameterCheck implements InputCheck {
  constructor(
    private readonly input: OldInput,
    /** Those of the whole body or query. A pipe that has judged them takes out the ones that it settles. */
    private readonly findings: Set<Finding>,
    /** The keys under which the parameter stands in that. */
    private readonly keys: readonly string[] = [],
  ) {}

  ofItem(index: number): InputCheck {
    return new ParameterCheck(this.input, this.findings, [...this.keys, String(index)]);
  }

  withoutExempted(errors: FieldError[], validated: object): FieldError[] {
    if (!this.input.mayExempt || errors.length === 0) return errors;
    const held: PlacedError[] = [];
    let hasExempted = false;
    forEachLeaf(errors, this.input.placeOf(validated, this.keys), placeOfError, (leaf, place) => {
      const error = this.input.withoutExempted(leaf.error, place);
      hasExempted ||= error !== leaf.error;
      if (error) held.push({ ...leaf, error });
    });
    return hasExempted ? treeOf(held) : errors;
  }

  olderErrors(
    errors: FieldError[],
    validated: object,
    { refusesUnknown }: { refusesUnknown: boolean },
  ): FieldError[] {
    if (errors.length === 0 && this.findings.size === 0) return errors;
    const root = this.input.placeOf(validated, this.keys);
    const { refused, unknown } = this.judge(root);
    const found: Located<PlacedError>[] = [];
    forEachLeaf(errors, root, placeOfError, (leaf, place) => {
      const { path } = place;
      const sent = refused.find((finding) => isSamePath(finding.path, path))?.forPipe;
      const error = this.input.messages.errorOf(leaf.error, place, path.at(-1) ?? '', sent);
      found.push({ path, item: { parents: leaf.parents, path, error } });
    });

    const leaves = withRefused(found, refused, (leaf) => leaf).map(({ item }) => item);
    if (refusesUnknown) leaves.push(...unknown.flatMap((finding) => finding.errors));
    const older = treeOf(leaves.map((leaf) => within(root, leaf)));
    return refusesUnknown && unknown.length > 0 ? withUnknownFirst(older) : older;
  }

  olderSchema(schema: StandardSchema): StandardSchema {
    return withIssues(this.input.lenientOf(schema), (issues, value) => {
      if (issues.length === 0 && this.findings.size === 0) return issues;
      const root = this.input.placeOf(value, this.keys);
      const { refused, unknown } = this.judge(root);
      const found = issues.map((issue) => {
        const place = placeOfIssue(issue, root);
        return { path: place.path, item: oldIssue(issue, this.input.context, root, place) };
      });
      // The issue of a union holds those of its options, so it has told of what is wrong in them.
      const unions = found.filter(({ item }) => 'errors' in item || 'unionErrors' in item);
      const untold = refused.filter(
        ({ path, forPipe }) => !forPipe || !unions.some((union) => startsWith(path, union.path)),
      );
      const all = withRefused(found, untold, (leaf) => issueOf(within(root, leaf)));

      // The upgrade has dropped them, so a strict schema cannot refuse them itself.
      const isStrict = ({ model }: Finding): boolean =>
        !!model?.classes.some((type) => schemaFactsOf(type)?.isStrict);
      const unknownPaths = unknown.filter(isStrict).map(({ path }) => path.slice(root.path.length));
      return withUnknownKeys(
        all.map(({ item }) => item),
        unknownPaths,
        schema,
      );
    });
  }

  // A pipe is judging the parameter, so its word holds on a value of the wrong shape.
  private judge(root: InputPlace): Record<Finding['kind'], Finding[]> {
    const own: Record<Finding['kind'], Finding[]> = { unknown: [], misshapen: [], refused: [] };
    for (const finding of this.findings)
      if (startsWith(finding.path, root.path)) own[finding.kind].push(finding);
    for (const finding of own.misshapen) this.findings.delete(finding);
    return own;
  }
}

// A refusal takes the place of what the pipe has found there, unless the pipe can say it in its own words.
function withRefused<Item>(
  found: Located<Item>[],
  refused: readonly Finding[],
  itemOf: (leaf: PlacedError) => Item,
): Located<Item>[] {
  if (refused.length === 0) return found;
  const ownOf = ({ errors }: Finding): Located<Item>[] =>
    errors.map((leaf) => ({ path: leaf.path, item: itemOf(leaf) }));
  const untold = new Set(refused);
  const all: Located<Item>[] = [];
  for (const located of found) {
    const around = refused.filter(({ path }) => startsWith(located.path, path));
    const isReplaced = around.some(({ forPipe }) => !forPipe);
    for (const finding of around)
      if (untold.delete(finding) && isReplaced) all.push(...ownOf(finding));
    if (!isReplaced) all.push(located);
  }
  for (const finding of untold) all.push(...ownOf(finding));
  return all;
}

// class-validator names the unknown fields of an object before its other errors.
function withUnknownFirst(errors: FieldError[]): FieldError[] {
  const isUnknown = ({ constraints }: FieldError): boolean => !!constraints?.whitelistValidation;
  for (const error of errors) error.children &&= withUnknownFirst(error.children);
  return [...errors.filter(isUnknown), ...errors.filter((error) => !isUnknown(error))];
}

// A pipe's errors have their paths from its parameter on.
function within({ path: start }: InputPlace, leaf: PlacedError): PlacedError {
  if (start.length === 0 || !startsWith(leaf.path, start)) return leaf;
  return { ...leaf, path: leaf.path.slice(Math.min(start.length, leaf.path.length - 1)) };
}

function placeOfError(parent: InputPlace, { property }: FieldError): InputPlace {
  return parent.child(property);
}

function isSamePath(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && startsWith(one, other);
}
