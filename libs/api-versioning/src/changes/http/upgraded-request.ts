import { BadRequestException } from '@nestjs/common';
import type { InputCheck } from '../../nest/input-check.js';
import { type RoutePipes, throwThroughPipes } from '../../nest/route-pipes.js';
import { andThen, type Eventually } from '../../support/eventually.js';
import type { FieldError } from '../../support/field-error.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import type { OldInput } from '../validation/old-input.js';
import { issueOf } from '../validation/old-issues.js';
import { ParameterCheck } from '../validation/parameter-check.js';
import { withIssues } from '../validation/schema-with-issues.js';
import { InputError, leavesOf, messagesOf, treeOf } from '../values/input-error.js';
import { errorsOf, type Finding, type UpgradeContext } from '../values/upgrade-context.js';
import { INPUT_SOURCES, type InputSource } from './enum-parameters.js';

/** The upgrades of one request's inputs. */
export type UpgradeContexts = Record<InputSource, UpgradeContext>;

/** An old request after its upgrade. What is wrong with it is thrown by its pipes, so after the guards. */
export interface UpgradedRequest {
  /** Nest runs no pipes for headers, and those of the path need a check only where it has changed. */
  readonly inputs: { readonly body: OldInput; readonly query: OldInput; readonly path?: OldInput };
  readonly contexts: UpgradeContexts;
  /** One that the endpoint checks its input with, if any does. */
  readonly schema?: StandardSchema;
  /** It puts the request back as it was sent. It is kept only where a second upgrade follows the guards. */
  readonly restore?: () => void;
  /** It is set if the upgrade could not go on, so that the request is still as it was sent. */
  readonly failure?: { readonly error: unknown };
}

/** Runs the handler's pipes for an old client. It throws if the upgrade has refused anything, whatever they say. */
export function runPipes(
  { inputs, contexts, schema, failure }: UpgradedRequest,
  pipes: RoutePipes,
): Eventually<void> {
  const findingsIn = (source: InputSource): Set<Finding> =>
    new Set(
      contexts[source].findings.map((finding) =>
        source === 'body' || source === 'query' ? inputs[source].inProperties(finding) : finding,
      ),
    );
  const findings = {
    body: findingsIn('body'),
    query: findingsIn('query'),
    path: findingsIn('path'),
  };
  const errorsLeft = (): FieldError[] =>
    errorsOf([...contexts.header.findings, ...findings.path, ...findings.query, ...findings.body]);
  if (failure) {
    if (!(failure.error instanceof InputError)) throw failure.error;
    // The error does not tell its input. Those of a query are spelled without the help of a type.
    const errors = treeOf(inputs.body.errorsInProperties(leavesOf(failure.error.errors)));
    return refuse(pipes, schema, [...errorsLeft(), ...errors]);
  }

  const done = pipes.run((source, key) => {
    if (source !== 'body' && source !== 'query' && source !== 'path') return undefined;
    const input = inputs[source];
    return input && new ParameterCheck(input, findings[source], key === undefined ? [] : [key]);
  });
  if (INPUT_SOURCES.every((source) => contexts[source].findings.length === 0)) return done;
  return andThen(done, () => {
    const errors = errorsLeft();
    return errors.length > 0 ? refuse(pipes, schema, errors) : undefined;
  });
}

async function refuse(
  pipes: RoutePipes,
  schema: StandardSchema | undefined,
  errors: FieldError[],
): Promise<never> {
  const check: InputCheck = {
    withoutExempted: (found) => found,
    olderErrors: () => errors,
    olderSchema: (own) => withIssues(own, () => leavesOf(errors).map(issueOf)),
    ofItem: () => check,
  };
  await throwThroughPipes(pipes.all, check, schema);
  throw new BadRequestException(messagesOf(errors));
}
