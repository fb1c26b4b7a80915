import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ContractError } from './contract-error.js';
import { unnamed } from './diff/operations.js';
import { onPath, readBytes, writeFiles } from './document/files.js';
import { objectOf } from './document/json.js';
import { parseBytes } from './document/parse.js';
import { causeKeyOf, type Reported } from './report/causes.js';

// Each finding has a file of its own, so that two branches merge. No reader takes it for a snapshot.
const EXTENSION = '.accepted';

// One edit gives these findings in any number of operations.
const APP_WIDE = /^(enhancer|pipe|security)-/;

// An app with one of these serves nobody, so no reason can excuse it.
const NEVER_MEANT = ['start-up-refused', 'change-outdated'];

/** The record of an accepted finding. It holds only where the finding showed when it was accepted. */
export interface Acceptance {
  readonly path: string;
  readonly reason: string;
  readonly versions: readonly unknown[];
  readonly operations: readonly unknown[];
}

/** The id of a finding. All places where one cause shows have the same. */
export function idOf(finding: Reported): string {
  const { rule, schema, operation, version = '' } = finding;
  const place = schema || APP_WIDE.test(rule) ? '' : unnamed(operation) || version;
  return createHash('sha256')
    .update(`${causeKeyOf(finding)}\n${place}`)
    .digest('hex')
    .slice(0, 8);
}

/** The accepted findings of a folder, by id. */
export function readAcceptances(folder: string): Map<string, Acceptance> {
  const files = existsSync(folder) ? onPath(folder, () => readdirSync(folder)) : [];
  const acceptances = new Map<string, Acceptance>();
  for (const file of files.filter((name) => name.endsWith(EXTENSION))) {
    const path = join(folder, file);
    const { reason, versions, operations } = objectOf(parseBytes(readBytes(path), path));
    const hasPlaces = Array.isArray(versions) && Array.isArray(operations);
    if (typeof reason !== 'string' || !reason.trim() || !hasPlaces)
      throw new ContractError(
        path,
        'expected an object with a "reason", "versions" and "operations". Delete the file, and accept the finding again.',
      );
    acceptances.set(basename(file, EXTENSION), { path, reason, versions, operations });
  }
  return acceptances;
}

/** Whether a record holds for the place of a finding with its id. */
export function covers({ versions, operations }: Acceptance, finding: Reported): boolean {
  if (NEVER_MEANT.includes(finding.rule)) return false;
  return versions.includes(finding.version) && operations.includes(unnamed(finding.operation));
}

/** Records the findings that have some ids, and gives the paths of the files. */
export function accept(
  ids: readonly string[],
  reason: string,
  findings: readonly Reported[],
  folder: string,
): string[] {
  const files = new Map<string, object>();
  for (const id of ids) {
    const own = findings.filter((finding) => finding.id === id);
    const [first] = own;
    if (!first)
      throw new ContractError(
        `the id "${id}"`,
        'no finding has it. Give accept the options with which check printed it.',
      );
    if (NEVER_MEANT.includes(first.rule))
      throw new ContractError(
        `the id "${id}"`,
        `${first.rule} cannot be accepted. Mend what it names.`,
      );
    files.set(id + EXTENSION, {
      message: first.message,
      reason,
      rule: first.rule,
      versions: [...new Set(own.map(({ version }) => version))],
      operations: [...new Set(own.map(({ operation }) => unnamed(operation)))],
    });
  }
  return writeFiles(folder, files);
}
