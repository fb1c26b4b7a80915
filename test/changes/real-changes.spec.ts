// Reduced models of breaking changes from the public histories of six APIs.
import { Body, Header, HttpCode, HttpException, Post, Query } from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import { IsEmail, IsISO8601, Matches, MaxLength } from 'class-validator';
import { Change, FieldNames } from 'nestjs-api-versioning';
import { ADAPTERS } from '../support/app';
import {
  count,
  dto,
  flag,
  listOf,
  more,
  nullable,
  object,
  oneOf,
  optional,
  postAsDocumented,
  strictPipe,
  text,
  texts,
} from './dtos';
import { bootWith, route } from './routes';

const string = { type: 'string' };
const boolean = { type: 'boolean' };
const moves = (type, paths) =>
  Object.entries(paths).map(([from, to]) => Change.fieldMoved(type, { from, to }));

class Store {
  find(id) {
    return Promise.resolve(`stored ${id}`);
  }
}
const lookUp = (type, name, key) =>
  Change.fieldRemoved(type, name, {
    schema: string,
    inject: [Store],
    load: (all, store) => Promise.all(all.map((it) => store.find(it[key]))),
  });

const Failure = dto('Failure', { code: text });
const withStatus = (from, to) => (operation) => {
  const { [from]: response, ...others } = operation.responses;
  return {
    ...operation,
    responses: { ...others, [to]: to === 204 ? { description: '' } : response },
  };
};
const failing = (status, code, error, document = (it) => it) => ({
  decorators: [ApiResponse({ status, type: Failure })],
  answer: () => {
    throw new HttpException({ code }, status);
  },
  changes: (_, Route) => [Change.endpoint(Route, 'handle', { error, document })],
});

/**
 * `fields` are the newest model's. A version 1 client sends `sent` and the handler gets `received`.
 * The handler answers with `answer`, or with what it got, and the client sees `old`, or what it sent.
 */
const ROWS = {
  'Stripe: a bare list becomes { count, data }': {
    fields: { count, data: listOf(dto('Charge', { id: text })) },
    changes: (_, Route) => [Change.responseWrapped(Route, 'handle', { key: 'data' })],
    answer: { count: 1, data: [{ id: 'ch' }] },
    old: [{ id: 'ch' }],
  },
  'Stripe: description and email may be null': {
    fields: { description: nullable(text), email: nullable(text) },
    changes: (type) =>
      ['description', 'email'].map((it) => Change.fieldNullable(type, it, { fallback: '' })),
    answer: { description: null, email: 'a@example.com' },
    old: { description: '', email: 'a@example.com' },
  },
  'Stripe: fee details leave the charge': {
    fields: { balance_transaction: text },
    changes: (type) => [lookUp(type, 'fee_details', 'balance_transaction')],
    answer: { balance_transaction: 'txn' },
    old: { balance_transaction: 'txn', fee_details: 'stored txn' },
  },
  'Stripe: one subscription becomes many': {
    fields: { subscriptions: texts },
    changes: (type) => [
      Change.fieldAdded(type, 'subscriptions', { default: [] }),
      Change.fieldRemoved(type, 'subscription', {
        schema: { ...string, nullable: true },
        value: (it) => it.subscriptions[0] ?? null,
        up: (one) => ({ subscriptions: one === null ? [] : [one] }),
      }),
    ],
    sent: { subscription: 'sub' },
    received: { subscriptions: ['sub'] },
  },
  'Stripe: the rate limit answers 429': {
    ...failing(
      429,
      'rate_limit',
      ({ status }) => (status === 429 ? { status: 400 } : undefined),
      withStatus(429, 400),
    ),
    status: 400,
    old: { code: 'rate_limit' },
  },
  'Stripe: an embedded dispute becomes an id': {
    fields: { dispute: text },
    changes: (type) => [
      Change.fieldAdded(type, 'dispute'),
      Change.fieldRemoved(type, 'dispute', {
        schema: { type: 'object', properties: { id: string, reason: string } },
        inject: [Store],
        load: (all, store) =>
          Promise.all(
            all.map(async ({ dispute }) => ({ id: dispute, reason: await store.find(dispute) })),
          ),
      }),
    ],
    answer: { dispute: 'dp' },
    old: { dispute: { id: 'dp', reason: 'stored dp' } },
  },
  'Stripe: the type of an account must be given': {
    fields: { type: oneOf('standard', 'custom') },
    changes: (type) => [Change.fieldRequired(type, 'type', { default: 'standard' })],
    sent: {},
    received: { type: 'standard' },
    old: { type: 'standard' },
  },
  'Stripe: ids are limited to certain characters': {
    fields: { id: more(text, { pattern: '^\\w+$' }, Matches(/^\w+$/)) },
    changes: (type) => [Change.rulesTightened(type, 'id', { rules: ['matches'] })],
    sent: { id: 'gold plan' },
  },
  "Stripe: a customer's email is validated": {
    fields: { email: more(text, { format: 'email' }, IsEmail()) },
    changes: (type) => [
      Change.rulesTightened(type, 'email', { rules: ['isEmail'], schema: string }),
    ],
    sent: { email: 'none' },
  },
  'Stripe: a description has a length limit': {
    fields: { description: more(text, { maxLength: 3 }, MaxLength(3)) },
    changes: (type) => [
      Change.rulesTightened(type, 'description', { rules: ['maxLength'], schema: string }),
    ],
    sent: { description: 'longer' },
  },
  'Stripe: closed gives way to auto_advance': {
    fields: { auto_advance: flag },
    changes: (type) => [
      Change.fieldRenamed(type, { from: 'closed', to: 'auto_advance' }),
      Change.fieldConverted(type, 'auto_advance', {
        schema: boolean,
        up: (it) => !it,
        down: (it) => !it,
      }),
    ],
    sent: { closed: true },
    received: { auto_advance: false },
  },
  'Stripe: one-off invoices no longer collect by default': {
    fields: { auto_advance: optional(more(flag, { default: false })) },
    changes: (type) => [Change.defaultChanged(type, 'auto_advance', { from: true })],
    sent: {},
    received: { auto_advance: true },
    old: { auto_advance: true },
  },
  'Stripe: forgiven gives way to a status': {
    fields: { status: oneOf('open', 'uncollectible') },
    changes: (type) => [
      Change.fieldAdded(type, 'status', { default: 'open' }),
      Change.fieldRemoved(type, 'forgiven', {
        schema: boolean,
        value: (it) => it.status === 'uncollectible',
        up: (forgiven) => (forgiven ? { status: 'uncollectible' } : undefined),
      }),
    ],
    sent: { forgiven: true },
    received: { status: 'uncollectible' },
  },
  "Stripe: an invoice's error code is renamed": {
    ...failing(400, 'invoice_payment_failed', ({ body }) => ({
      body: { ...body, code: 'payment_failed' },
    })),
    status: 400,
    old: { code: 'payment_failed' },
  },
  'Stripe: the statuses of a payment are renamed': {
    fields: { status: oneOf('requires_payment_method', 'requires_action', 'succeeded') },
    changes: (type) => [
      Change.enumValueRenamed(type, 'status', {
        from: 'requires_source',
        to: 'requires_payment_method',
      }),
      Change.enumValueRenamed(type, 'status', {
        from: 'requires_source_action',
        to: 'requires_action',
      }),
    ],
    sent: { status: 'requires_source' },
    received: { status: 'requires_payment_method' },
  },
  'Stripe: business details move under business_profile': {
    fields: { business_profile: object(dto('Profile', { name: text, url: optional(text) })) },
    changes: (type) =>
      moves(type, { business_name: 'business_profile.name', business_url: 'business_profile.url' }),
    sent: { business_name: 'Shop' },
    received: { business_profile: { name: 'Shop' } },
  },
  "Stripe: an account's fields are regrouped": {
    fields: {
      company: object(dto('Company', { name: text })),
      settings: object(dto('Settings', { payouts: object(dto('Payouts', { schedule: text })) })),
    },
    changes: (type) =>
      moves(type, {
        'legal_entity.business_name': 'company.name',
        payout_schedule: 'settings.payouts.schedule',
      }),
    sent: { legal_entity: { business_name: 'Shop' }, payout_schedule: 'daily' },
    received: { company: { name: 'Shop' }, settings: { payouts: { schedule: 'daily' } } },
  },
  "Stripe: an invoice's date is renamed, in its sort order too": {
    fields: { created: count },
    changes: (type) => [Change.fieldRenamed(type, { from: 'date', to: 'created' })],
    decorators: (type) => [FieldNames(() => type, { query: 'sort' })],
    path: '/?sort=-date',
    query: '-created',
    answer: { created: 1 },
    old: { date: 1 },
  },
  'Stripe: the time of finalization moves under status transitions': {
    fields: {
      status_transitions: object(
        dto('Transitions', { finalized_at: nullable(count), paid_at: nullable(count) }),
      ),
    },
    changes: (type) => [
      Change.fieldAdded(type, 'status_transitions'),
      ...moves(type, { finalized_at: 'status_transitions.finalized_at' }),
    ],
    answer: { status_transitions: { finalized_at: 1, paid_at: 2 } },
    old: { finalized_at: 1 },
  },
  'Stripe: requested_capabilities is required': {
    fields: { requested_capabilities: texts },
    changes: (type) => [
      Change.fieldRequired(type, 'requested_capabilities', { default: ['transfers'] }),
    ],
    sent: {},
    received: { requested_capabilities: ['transfers'] },
    old: { requested_capabilities: ['transfers'] },
  },
  'Stripe: subscriptions are no longer expanded by default': {
    fields: { expand: optional(texts) },
    changes: (type) => [Change.defaultChanged(type, 'expand', { from: ['subscriptions'] })],
    sent: {},
    received: { expand: ['subscriptions'] },
    old: { expand: ['subscriptions'] },
  },
  "GitHub: a team's permission is no longer taken": {
    fields: { role: optional(text) },
    changes: (type) => [
      Change.fieldAdded(type, 'role'),
      Change.fieldRemoved(type, 'permission', { schema: string, up: (role) => ({ role }) }),
    ],
    sent: { permission: 'push' },
    received: { role: 'push' },
    old: {},
  },
  'GitHub: a flag for the squash title becomes an enum': {
    fields: { squash_title: oneOf('PR_TITLE', 'COMMIT_OR_PR_TITLE') },
    changes: (type) => [
      Change.fieldRequired(type, 'squash_title', { default: 'COMMIT_OR_PR_TITLE' }),
      Change.fieldRemoved(type, 'use_pr_title', {
        schema: boolean,
        value: (it) => it.squash_title === 'PR_TITLE',
        up: (isUsed) => ({ squash_title: isUsed ? 'PR_TITLE' : 'COMMIT_OR_PR_TITLE' }),
      }),
    ],
    sent: { use_pr_title: true },
    received: { squash_title: 'PR_TITLE' },
    old: { use_pr_title: true, squash_title: 'PR_TITLE' },
  },
  'GitHub: a dispatch answers 200 with a body, not 204': {
    fields: { run_id: count },
    success: 200,
    changes: (_, Route) => [
      Change.endpoint(Route, 'handle', {
        response: () => ({ status: 204, body: undefined }),
        document: withStatus(200, 204),
      }),
    ],
    answer: { run_id: 1 },
    status: 204,
    old: '',
  },
  'GitHub: two languages merge into one': {
    fields: {
      languages: more(texts, {
        type: undefined,
        enum: ['javascript-typescript', 'go'],
        isArray: true,
      }),
    },
    changes: (type) =>
      ['javascript', 'typescript'].map((from) =>
        Change.enumValueRenamed(type, 'languages', { from, to: 'javascript-typescript' }),
      ),
    sent: { languages: ['typescript', 'go'] },
    received: { languages: ['javascript-typescript', 'go'] },
    old: { languages: ['javascript', 'go'] },
  },
  'GitHub: a blocked repository answers 451, not 403': {
    ...failing(
      451,
      'blocked',
      ({ status }) => (status === 451 ? { status: 403 } : undefined),
      withStatus(451, 403),
    ),
    status: 403,
    old: { code: 'blocked' },
  },
  'GitHub: merge_commit_sha is removed, and cannot be derived': {
    fields: { id: count },
    changes: (type) => [lookUp(type, 'merge_commit_sha', 'id')],
    answer: { id: 7 },
    old: { id: 7, merge_commit_sha: 'stored 7' },
  },
  'GitHub: assignee gives way to assignees': {
    fields: { assignees: optional(texts) },
    changes: (type) => [
      Change.fieldRemoved(type, 'assignee', {
        schema: string,
        value: (it) => it.assignees[0],
        up: (one, issue) => ({ assignees: [one, ...(issue.assignees ?? [])] }),
      }),
    ],
    sent: { assignee: 'a', assignees: ['b'] },
    received: { assignees: ['a', 'b'] },
    old: { assignee: 'a', assignees: ['a', 'b'] },
  },
  'Airflow: partition_key is added to nested models': (() => {
    const Run = dto('Run', { id: text, partition_key: nullable(text) });
    return {
      fields: { runs: listOf(Run) },
      changes: () => [Change.fieldAdded(Run, 'partition_key')],
      answer: { runs: [{ id: 'r', partition_key: 'p' }] },
      old: { runs: [{ id: 'r' }] },
    };
  })(),
  'Airflow: start_date is nullable, and old clients get run_after': {
    fields: { start_date: nullable(text), run_after: text },
    changes: (type) => [
      Change.fieldNullable(type, 'start_date', { fallback: (it) => it.run_after }),
    ],
    answer: { start_date: null, run_after: 'noon' },
    old: { start_date: 'noon', run_after: 'noon' },
  },
  "Keygen: an artifact's attributes leave the release": {
    fields: { id: text },
    changes: (type) => ['filename', 'checksum'].map((it) => lookUp(type, it, 'id')),
    answer: { id: 'r' },
    old: { id: 'r', filename: 'stored r', checksum: 'stored r' },
  },
  'Keygen: NOT_PUBLISHED is renamed DRAFT': {
    fields: { status: oneOf('DRAFT', 'PUBLISHED') },
    changes: (type) => [
      Change.enumValueRenamed(type, 'status', { from: 'NOT_PUBLISHED', to: 'DRAFT' }),
    ],
    sent: { status: 'NOT_PUBLISHED' },
    received: { status: 'DRAFT' },
  },
  'Keygen: valid is true for more codes': {
    fields: { valid: flag, code: text },
    changes: (type) => [
      Change.fieldAdded(type, 'valid'),
      Change.fieldRemoved(type, 'valid', {
        schema: boolean,
        value: (it) => it.valid && it.code === 'VALID',
      }),
    ],
    answer: { valid: true, code: 'EXPIRED' },
    old: { valid: false, code: 'EXPIRED' },
  },
  'Keygen: response headers are renamed': {
    fields: { id: text },
    decorators: [Header('Keygen-Request-Id', 'r')],
    responseHeaders: { 'Keygen-Request-Id': { schema: string } },
    changes: () => [
      Change.headerRenamed({ in: 'response', from: 'X-Request-Id', to: 'Keygen-Request-Id' }),
    ],
    answer: { id: 'a' },
    old: { id: 'a' },
    headers: { 'x-request-id': 'r' },
  },
  'Keygen: the error codes of a credential are split': {
    ...failing(401, 'PASSWORD_INVALID', () => ({ body: { code: 'CREDENTIALS_INVALID' } })),
    status: 401,
    old: { code: 'CREDENTIALS_INVALID' },
  },
  'Intercom: ticket_state becomes an object, and its labels move in': {
    fields: {
      ticket_state: object(dto('State', { id: text, category: text, internal_label: text })),
    },
    changes: (type) =>
      moves(type, {
        ticket_state: 'ticket_state.category',
        ticket_state_internal_label: 'ticket_state.internal_label',
      }),
    answer: { ticket_state: { id: '1', category: 'submitted', internal_label: 'New' } },
    old: { ticket_state: 'submitted', ticket_state_internal_label: 'New' },
  },
  'Intercom: an update takes ticket_state_id, not state': {
    fields: { ticket_state_id: text },
    changes: (_, Route) => [
      Change.endpoint(Route, 'handle', {
        inject: [Store],
        request: async ({ body }, store) => ({
          body: { ticket_state_id: await store.find(body.state) },
        }),
        document: (operation) => ({
          ...operation,
          requestBody: {
            content: {
              'application/json': { schema: { type: 'object', properties: { state: string } } },
            },
          },
        }),
      }),
    ],
    sent: { state: 'open' },
    received: { ticket_state_id: 'stored open' },
    old: { ticket_state_id: 'stored open' },
  },
  'Intercom: the assignment object is flattened': {
    fields: { admin_id: text, assignee_id: optional(text) },
    changes: (type) =>
      moves(type, { 'assignment.admin_id': 'admin_id', 'assignment.assignee_id': 'assignee_id' }),
    sent: { assignment: { admin_id: '1', assignee_id: '2' } },
    received: { admin_id: '1', assignee_id: '2' },
  },
  'Intercom: priority goes from two values to five': {
    fields: { priority: oneOf('none', 'low', 'medium', 'high', 'urgent') },
    changes: (type) => [
      Change.enumValueRenamed(type, 'priority', { from: 'not_priority', to: 'none' }),
      Change.enumValueRenamed(type, 'priority', { from: 'priority', to: 'high' }),
      ...Object.entries({ low: 'none', medium: 'none', urgent: 'high' }).map(([value, fallback]) =>
        Change.enumValueAdded(type, 'priority', { value, fallback }),
      ),
    ],
    sent: { priority: 'not_priority' },
    received: { priority: 'none' },
    answer: { priority: 'urgent' },
    old: { priority: 'priority' },
  },
  "cal.com: the attendee's details move into attendee, and the guests to the top": {
    fields: {
      attendee: object(dto('Attendee', { name: text, timeZone: text })),
      guests: optional(texts),
    },
    changes: (type) =>
      moves(type, {
        'responses.name': 'attendee.name',
        timeZone: 'attendee.timeZone',
        'responses.guests': 'guests',
      }),
    sent: { responses: { name: 'A', guests: ['b'] }, timeZone: 'UTC' },
    received: { attendee: { name: 'A', timeZone: 'UTC' }, guests: ['b'] },
  },
  'cal.com: start must be an ISO date': {
    fields: { start: more(text, { format: 'date-time' }, IsISO8601()) },
    changes: (type) => [Change.rulesTightened(type, 'start', { rules: ['isIso8601'] })],
    sent: { start: 'Aug 13 2024' },
  },
};

describe.each(ADAPTERS)('on %s, an old client gets what its document says after', (adapter) => {
  it.each(Object.entries(ROWS))('%s', async (_, row) => {
    const { fields = { id: text }, decorators = [], success = 201, sent, answer } = row;
    const type = dto('Resource', fields);
    const got = [];
    const handle = (query, body) => {
      got.push({ query, body });
      return typeof answer === 'function' ? answer() : (answer ?? body);
    };
    const Route = route(
      handle,
      [
        Post(),
        HttpCode(success),
        ApiResponse({ status: success, type, headers: row.responseHeaders }),
        ...(typeof decorators === 'function' ? decorators(type) : decorators),
      ],
      [[Query('sort'), String], ...(sent ? [[Body(), type]] : [])],
    );
    const extras = { ...strictPipe(), providers: [Store] };
    const api = await bootWith(adapter, Route, row.changes(type, Route), extras, {
      strictChanges: true,
    });

    const { status, body, headers } = await postAsDocumented(api, '1', sent, row.path);
    expect({ status, body }).toEqual({ status: row.status ?? success, body: row.old ?? sent });
    expect(headers).toMatchObject(row.headers ?? {});
    expect(got).toEqual([{ query: row.query, body: row.received ?? sent }]);
  });
});
