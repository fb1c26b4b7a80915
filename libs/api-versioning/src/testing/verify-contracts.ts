import type { INestApplication } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { readFolder } from '../../../contract/src/document/files.js';
import { stateOf } from '../catalog/version-catalog.js';
import { whenInitBegins } from '../nest/http-adapter.js';
import { expectOptions, SetupError } from '../support/setup-error.js';
import { VERSIONING_CORE, type VersioningCore } from '../versioning-core.js';
import { type Seen, watchResponses } from './response-watcher.js';
import { SnapshotValidator } from './snapshot-validator.js';

const IF_NEW =
  'If the app has newly declared what a snapshot lacks, run "api-versioning snapshot". Otherwise it has leaked.';

/** Options of `verifyContracts`. */
export interface VerifyOptions {
  /** The folder of the snapshots. Default: `'contracts'`. */
  dir?: string;
}

/** What `verifyContracts` has seen so far. */
export interface ContractVerifier {
  /** Throws if any response was not as its snapshot says, naming the version, the route and the path. */
  assert(): void;
  /** The operations of live versions that no successful response was checked for, as `version 1, GET /books`. */
  unexercised(): string[];
}

/**
 * Checks each JSON response of an end-to-end test against its version's snapshot, and what the same
 * value gives in each older version against that one's. Call it before `app.init()`. It changes no
 * response, and runs no handler twice.
 */
export function verifyContracts(
  app: INestApplication,
  options: VerifyOptions = {},
): ContractVerifier {
  expectOptions(options, ['dir'], 'verifyContracts()');
  const core = app.get<VersioningCore>(VERSIONING_CORE);
  if (core.router.isInstalled)
    throw new SetupError('verifyContracts()', 'call it before app.init() or app.listen().');
  const snapshots = new Map(
    [...readFolder(options.dir ?? 'contracts')].map(([name, document]) => [
      core.catalog.find(name),
      new SnapshotValidator(document, core.models.envelope),
    ]),
  );
  const problems = new Set<string>();
  const exercised = new Set<object>();

  const see = ({ endpoint, method, version, response }: Seen): void => {
    const snapshot = snapshots.get(version);
    const operation = snapshot?.operationOf(endpoint, method);
    if (!snapshot || !operation) return;
    const note = (problem: string): void => {
      problems.add(`version ${version.name}, ${operation.label}: ${problem}`);
    };
    try {
      const { status, body } = response();
      if (status < 400) exercised.add(operation);
      for (const problem of snapshot.problemsOf(operation, status, body)) note(problem);
    } catch (error) {
      note(`it could not be checked: ${String(error)}`);
    }
  };
  core.isVerified = true;
  whenInitBegins(core.router.adapter, () => watchResponses(core, app.get(ApplicationConfig), see));

  return {
    assert() {
      if (problems.size === 0) return;
      const report = ['Responses differ from their contracts:', ...problems].join('\n- ');
      throw new Error(report.includes('is not in the snapshot') ? `${report}\n${IF_NEW}` : report);
    },
    unexercised: () =>
      core.catalog.versions
        .filter((version) => stateOf(version, core.clock.now()) !== 'sunset')
        .flatMap((version) =>
          (snapshots.get(version)?.operations ?? [])
            .filter((operation) => !exercised.has(operation))
            .map(({ label }) => `version ${version.name}, ${label}`),
        ),
  };
}
