import { Patch, Query } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsEmail, MaxLength, MinLength } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, boot, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import {
  bootEcho,
  count,
  dto,
  flag,
  listOf,
  more,
  nullable,
  oneOf,
  optional,
  postAsDocumented,
  strictPipe,
  text,
} from './dtos';
import { versionsWith } from './library';
import { bootWith, route } from './routes';

const propertiesOf = async (api, name) =>
  (await documentsOf(api))[1].components.schemas[name].properties;
const messagesOf = async (api, body, version = '1') =>
  (await api.post('/', body, v(version))).body.message;

describe.each(ADAPTERS)('on %s', (adapter) => {
  it('an old request cannot send a renamed value by its new name, and is told the old ones', async () => {
    const Order = dto('Order', {
      status: more(oneOf('draft', 'paid'), { default: 'draft', enumName: 'Status' }),
    });
    const api = await bootEcho(adapter, Order, [
      Change.enumValueRenamed(Order, 'status', { from: 'new', to: 'draft' }),
    ]);
    expect(await messagesOf(api, { status: 'draft' })).toEqual([
      'status must be one of the following values: new, paid',
    ]);
    expect(await messagesOf(api, { status: 'x' })).toEqual([
      'status must be one of the following values: new, paid',
    ]);
    expect((await propertiesOf(api, 'Order')).status).toMatchObject({
      enum: ['new', 'paid'],
      default: 'new',
    });
  });

  it('two values can swap their names', async () => {
    const Order = dto('Order', { side: oneOf('a', 'b') });
    const changes = ['ab', 'ba'].map(([from, to]) =>
      Change.enumValueRenamed(Order, 'side', { from, to }),
    );
    const api = await bootEcho(adapter, Order, changes);
    expect([(await postAsDocumented(api, '1', { side: 'a' })).body, api.received]).toEqual([
      { side: 'a' },
      [{ side: 'b' }],
    ]);
  });

  it('a field that became required gets its default in old requests, for null too, and not in new ones', async () => {
    const Job = dto('Job', { retries: count });
    const api = await bootEcho(adapter, Job, [
      Change.fieldRequired(Job, 'retries', { default: 3 }),
    ]);
    for (const body of [{}, { retries: null }, { retries: 0 }]) await api.post('/', body, v('1'));
    expect(api.received).toEqual([{ retries: 3 }, { retries: 3 }, { retries: 0 }]);
    expect(await messagesOf(api, {}, '2')).toEqual(['retries must be an integer number']);
  });

  it('a partial update gets no default, and is not asked for the field', async () => {
    const Job = dto('Job', { retries: count, priority: optional(text) });
    const changes = [
      Change.fieldRequired(Job, 'retries', { default: 3 }),
      Change.defaultChanged(Job, 'priority', { from: 'high' }),
    ];
    for (const type of [Job, class UpdateJob extends PartialType(Job) {}]) {
      const api = await bootEcho(adapter, type, changes, { method: Patch });
      expect([(await api.patch('/', {}, v('1'))).status, api.received]).toEqual([200, [{}]]);
    }
  });

  it('each version gets the default that it had, under the name that is now', async () => {
    const Job = dto('Job', { rank: optional(more(text, { default: 'low' })) });
    const options = versionsWith({
      2: [Change.defaultChanged(Job, 'priority', { from: 'high' })],
      3: [
        Change.defaultChanged(Job, 'rank', { from: 'middle' }),
        Change.fieldRenamed(Job, { from: 'priority', to: 'rank' }),
      ],
    });
    const api = await bootEcho(adapter, Job, [], { options });
    for (const version of ['1', '2', '3']) await api.post('/', {}, v(version));
    expect(api.received).toEqual([{ rank: 'high' }, { rank: 'middle' }, {}]);
    expect((await propertiesOf(api, 'Job')).priority.default).toBe('high');
  });

  it("a query's old default reaches a @Transform as text, and is documented", async () => {
    const Filter = dto('Filter', {
      archived: optional(
        more(
          flag,
          { default: false },
          Transform(({ value }) => value === 'true'),
        ),
      ),
    });
    const changes = [Change.defaultChanged(Filter, 'archived', { from: true })];
    const api = await bootWith(
      adapter,
      route((query) => query, [], [[Query(), Filter]]),
      changes,
      strictPipe({ transform: true }),
    );
    expect((await api.get('/', v('1'))).body).toEqual({ archived: true });
    expect((await documentsOf(api))[1].paths['/'].get.parameters).toContainEqual(
      expect.objectContaining({ name: 'archived', schema: { type: 'boolean', default: true } }),
    );
  });

  it('a partial class in a query gets an old default where it has a default, and a mere filter does not', async () => {
    const Job = dto('Job', { limit: more(count, { default: 20 }), priority: optional(text) });
    class Listing extends PartialType(Job) {}
    const changes = [
      Change.defaultChanged(Job, 'limit', { from: 100 }),
      Change.defaultChanged(Job, 'priority', { from: 'high' }),
    ];
    const api = await bootWith(
      adapter,
      route((query) => query, [], [[Query(), Listing]]),
      changes,
    );
    expect((await api.get('/', v('1'))).body).toEqual({ limit: 100 });
  });

  it('an old request is told of all values that became one', async () => {
    const Job = dto('Job', { state: oneOf('open', 'closed') });
    const api = await bootEcho(
      adapter,
      Job,
      ['done', 'failed'].map((from) =>
        Change.enumValueRenamed(Job, 'state', { from, to: 'closed' }),
      ),
    );
    expect(await messagesOf(api, { state: 'x' })).toEqual([
      'state must be one of the following values: open, done, failed',
    ]);
  });

  it('an old request cannot send null for a field that could not be null', async () => {
    const Job = dto('Job', { startedAt: nullable(text), note: optional(nullable(text)) });
    const changes = ['startedAt', 'note'].map((it) =>
      Change.fieldNullable(Job, it, { fallback: 'never' }),
    );
    const api = await bootEcho(adapter, Job, changes);
    expect(await messagesOf(api, { startedAt: null })).toEqual(['startedAt must not be null']);
    expect((await api.post('/', { startedAt: 'now', note: null }, v('1'))).body).toEqual({
      startedAt: 'now',
      note: 'never',
    });
    expect((await propertiesOf(api, 'Job')).startedAt).toEqual({ type: 'string' });
  });

  it("a fallback sees its own version's names, and is not converted", async () => {
    const Job = dto('Job', { began: nullable(count), planned: count });
    const options = versionsWith({
      2: [
        Change.fieldNullable(Job, 'start', { fallback: (job) => `at ${job.after}` }),
        Change.fieldConverted(Job, 'start', {
          schema: { type: 'string' },
          up: Number,
          down: String,
        }),
      ],
      3: [
        Change.fieldRenamed(Job, { from: 'start', to: 'began' }),
        Change.fieldRenamed(Job, { from: 'after', to: 'planned' }),
      ],
    });
    const answers = [
      { began: null, planned: 9 },
      { began: 5, planned: 9 },
    ].map((it) => Object.assign(new Job(), it));
    const api = await bootWith(
      adapter,
      route(() => answers),
      [],
      {},
      options,
    );
    expect((await api.get('/', v('1'))).body).toEqual([
      { start: 'at 9', after: 9 },
      { start: '5', after: 9 },
    ]);
  });

  describe('with tightened rules, an old request', () => {
    const contactWith = (...rules) =>
      dto('Contact', { email: { options: { type: String }, rules } });
    const loosened = (type, schema = { type: 'string', maxLength: 8 }) => [
      Change.rulesTightened(type, 'email', { rules: ['isEmail', 'maxLength'], schema }),
    ];

    it('skips them at any depth, and keeps the others', async () => {
      const Contact = contactWith(IsEmail(), MaxLength(4), MinLength(2));
      const api = await bootEcho(
        adapter,
        dto('Team', { contacts: listOf(Contact) }),
        loosened(Contact),
      );
      const team = (email) => ({ contacts: [{ email }] });
      expect((await postAsDocumented(api, '1', team('nobody'))).status).toBe(201);
      expect(await messagesOf(api, team('n'))).toEqual([
        'contacts.0.email must be longer than or equal to 2 characters',
      ]);
      expect(await messagesOf(api, team('nobody'), '2')).toHaveLength(2);
    });

    it('is held to the old schema, and must still send the field', async () => {
      const Contact = contactWith(IsEmail(), MaxLength(4));
      const api = await bootEcho(adapter, Contact, loosened(Contact));
      expect(await messagesOf(api, { email: { $ne: '' } })).toEqual(['email must be a string']);
      expect(await messagesOf(api, { email: 'far too long' })).toEqual([
        'email must be at most 8 characters long',
      ]);
      expect(await messagesOf(api, {})).toEqual(['email should not be null or undefined']);
    });

    it.each([{ stopAtFirstError: true }, { validationError: { value: false, target: false } }])(
      'gets the same verdict from a pipe with %j',
      async (pipe) => {
        const Contact = contactWith(IsEmail(), MaxLength(4), MinLength(2));
        const api = await bootEcho(adapter, Contact, loosened(Contact), { pipe });
        const statusOf = async (email) => (await api.post('/', { email }, v('1'))).status;
        expect([await statusOf('nobody'), await statusOf('n')]).toEqual([201, 400]);
      },
    );
  });

  describe("a removed field's up", () => {
    const bootIssue = (up, schema = { type: 'string' }, method = undefined) => {
      const Issue = dto('Issue', { title: optional(text), owner: optional(text) });
      const options = versionsWith({
        2: [
          Change.fieldRemoved(Issue, 'assignee', { schema, up }),
          Change.fieldRenamed(Issue, { from: 'name', to: 'label' }),
        ],
        3: [
          Change.fieldRenamed(Issue, { from: 'label', to: 'title' }),
          Change.fieldRenamed(Issue, { from: 'lead', to: 'owner' }),
        ],
      });
      return bootEcho(adapter, Issue, [], { options, method });
    };

    it("reads and sets fields by its own version's names, and only when the field is sent", async () => {
      const api = await bootIssue((it, issue) => ({ lead: `${it} for ${issue.label}` }));
      for (const body of [{ assignee: 'a', name: 'n' }, { name: 'n' }, { assignee: null }])
        await api.post('/', body, v('1'));
      expect(api.received).toEqual([{ title: 'n', owner: 'a for n' }, { title: 'n' }, {}]);
      expect(await messagesOf(api, { assignee: 5 })).toEqual(['assignee must be a string']);
      expect(await messagesOf(api, { 'assignee (removed)': 'a' })).toEqual([
        'property assignee (removed) should not exist',
      ]);
    });

    it('is given null where the schema has it, so that an update can clear the field', async () => {
      const api = await bootIssue((lead) => ({ lead }), { type: 'string', nullable: true }, Patch);
      await api.patch('/', { assignee: null }, v('1'));
      expect(api.received).toEqual([{ owner: null }]);
    });

    it('that returns no object is a logged 500', async () => {
      const api = await bootIssue((it) => [it]);
      expect((await api.post('/', { assignee: 'a' }, v('1'))).status).toBe(500);
      expect(api.logs.join()).toMatch(/Issue\.assignee must return the fields that it sets/);
    });
  });
});

it.each([
  [
    (it) => Change.enumValueRenamed(it, 'status', { from: 'new', to: 'drafted' }),
    /"drafted" is not a value of Order\.status/,
  ],
  [
    (it) => Change.enumValueRenamed(it, 'status', { from: 'paid', to: 'draft' }),
    /"paid" would mean two values/,
  ],
  [
    (it) => Change.rulesTightened(it, 'status', { rules: ['IsIn'] }),
    /has no rule "IsIn"\. It has: isIn/,
  ],
  [(it) => Change.rulesTightened(it, 'status', { rules: [] }), /expected the names of rules/],
  [(it) => Change.fieldRequired(it, 'status', {}), /default: it is required/],
  [(it) => Change.fieldNullable(it, 'status', { fallback: null }), /fallback: expected a value/],
  [(it) => Change.defaultChanged(it, 'state', { from: 'paid' }), /has no field "state"/],
  [
    (it) => Change.fieldRemoved(it, 'x', { schema: {}, value: 1, load: () => [] }),
    /both "value" and "load"/,
  ],
  [
    (it) => Change.fieldRemoved(it, 'x', { schema: {}, inject: ['USERS'], load: () => [] }),
    /no module has the provider USERS/,
  ],
  [() => Change.headerRenamed({ in: 'request', from: 'a b', to: 'c' }), /from:/],
  [
    () => Change.headerRenamed({ in: 'request', from: 'X-A', to: 'x-a' }),
    /differ in more than case/,
  ],
])('a mistaken change stops the start-up: %#', async (change, message) => {
  const Order = dto('Order', { status: oneOf('draft', 'paid') });
  await expect(boot('express', [], versionsWith({ 2: [change(Order)] }))).rejects.toThrow(message);
});

it('the discovery route describes each kind', async () => {
  const Job = dto('Job', { state: oneOf('draft'), retries: count, start: nullable(text) });
  const changes = [
    Change.enumValueRenamed(Job, 'state', { from: 'new', to: 'draft' }),
    Change.fieldRequired(Job, 'retries', { default: 3 }),
    Change.fieldNullable(Job, 'start', { fallback: '' }),
    Change.defaultChanged(Job, 'start', { from: 'now' }),
    Change.rulesTightened(Job, 'retries', { rules: ['isInt'] }),
    Change.fieldMoved(Job, { from: 'policy.retries', to: 'retries' }),
    Change.headerRenamed({ in: 'request', from: 'X-Key', to: 'Key' }),
  ];
  const api = await bootEcho('express', Job, changes, { options: { discovery: 'versions' } });
  expect((await api.get('/versions/changes')).body.changes.map((it) => it.description)).toEqual([
    'Job: the value `new` of `state` is renamed to `draft`.',
    'Job: `retries` is required.',
    'Job: `start` can now be `null`.',
    'Job: the default of `start` is no longer `"now"`.',
    'Job: `retries` must now pass `isInt`.',
    'Job: `policy.retries` is moved to `retries`.',
    'The request header `X-Key` is renamed to `Key`.',
  ]);
});
