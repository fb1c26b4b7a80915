import { Patch } from '@nestjs/common';
import { ApiOkResponse, PartialType } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { bootEcho, count, dto, flag, object, oneOf, optional, text } from './dtos';
import { bootWith, route } from './routes';

const TOGETHER = 'body lacks a field that must be sent together with another';
const Address = dto('Address', { city: optional(text), zip: optional(text) });

// Each has the old fields, the new ones, `up`, and what the handler gets for some bodies.
const RESHAPINGS = {
  'a flag that became a state': [
    { active: flag },
    { status: oneOf('active', 'blocked') },
    ({ active, ...rest }) => ({ ...rest, status: active ? 'active' : 'blocked' }),
    [{ note: 'a' }, { note: 'a' }],
    [{}, {}],
    [{ active: false }, { status: 'blocked' }],
    [
      { active: true, note: 'a' },
      { status: 'active', note: 'a' },
    ],
  ],
  'two fields that are reshaped apart': [
    { plan: oneOf('free', 'gold', 'trial'), name: text },
    { isGold: flag, first: text },
    ({ plan, name, ...rest }) => ({ ...rest, isGold: plan === 'gold', first: name.split(' ')[0] }),
    [{ name: 'Ann Lee' }, { first: 'Ann' }],
    [{ plan: 'free' }, { isGold: false }],
    [{ note: 'a' }, { note: 'a' }],
  ],
  'two fields that became one': [
    { first: text, last: text },
    { name: text },
    ({ first, last, ...rest }) => ({ ...rest, name: [first, last].filter(Boolean).join(' ') }),
    [{ first: 'Ann' }, [`${TOGETHER}: last`]],
    [{ first: 'undefined', last: 'undefined' }, { name: 'undefined undefined' }],
    [{ note: 'undefined' }, { note: 'undefined' }],
  ],
  'two flags that became one': [
    { isOpen: flag, isPaid: flag },
    { isLive: flag },
    ({ isOpen, isPaid, ...rest }) => ({ ...rest, isLive: !!(isOpen && isPaid) }),
    [{ isOpen: true }, [`${TOGETHER}: isPaid`]],
    [{ isOpen: false }, { isLive: false }],
  ],
  'optional fields that are written into a text': [
    { first: optional(text), last: optional(text) },
    { name: text },
    ({ first, last, ...rest }) => ({ ...rest, name: `${first} ${last}` }),
    [{ first: 'Ann', note: 'undefined' }, [`${TOGETHER}: last`]],
  ],
  'optional fields of which one is enough': [
    { euros: optional(count), pennies: optional(count) },
    { cents: count },
    ({ euros, pennies, ...rest }) => ({ ...rest, cents: pennies ?? euros * 100 }),
    [{ euros: 2 }, { cents: 200 }],
    [{ pennies: 2 }, { cents: 2 }],
    [{ note: 'a' }, { note: 'a' }],
  ],
  'fields that went into an object': [
    { city: text, zip: text },
    { address: object(Address) },
    ({ city, zip = '0000', ...rest }) => ({ ...rest, address: { city, zip } }),
    [{ city: 'Bern' }, { address: { city: 'Bern' } }],
    [{ note: 'a' }, { note: 'a' }],
  ],
  'a field that is made of one that stays': [
    { rank: count },
    { level: count, slug: text },
    ({ rank, note = 'none' }) => ({ note, level: rank ?? 0, slug: `${note}-slug` }),
    [{ note: 'a' }, { note: 'a', slug: 'a-slug' }],
    [{ rank: 2 }, { level: 2 }],
  ],
  'a value that differs in each call': [
    { isShared: flag },
    { token: optional(text) },
    ({ isShared, ...rest }) => ({ ...rest, token: isShared ? String(Math.random()) : null }),
    [{ isShared: true }, { token: expect.any(String) }],
    [{ note: 'a' }, { note: 'a' }],
  ],
  'values that only some contents of an absent field would change': [
    { age: count, name: text, role: text },
    { years: count, last: text, isAdmin: flag, kind: text },
    ({ age, name, role }) => ({
      years: age,
      last: name?.split(' ')[5] ?? '',
      isAdmin: role === 'admin',
      kind: 'person',
    }),
    [{ age: 3 }, { years: 3 }],
    [{ role: 'guest' }, { isAdmin: false }],
    [{ name: 'Cher' }, [`${TOGETHER}: age, role`]],
  ],
  'a value that is compared with an absent text or number': [
    { amount: count, currency: text, low: count, high: count },
    { cents: count, most: count },
    ({ amount, currency, low = 0, high = 0 }) => ({
      cents: currency === 'JPY' ? amount : amount * 100,
      most: Math.max(low, high),
    }),
    [{ amount: 5 }, [`${TOGETHER}: currency`]],
    [{ low: 5000 }, [`${TOGETHER}: high`]],
    [{ amount: 5, currency: 'EUR' }, { cents: 500 }],
  ],
  'a flag that counts only beside another': [
    { active: flag, banned: flag },
    { status: oneOf('on', 'off') },
    ({ active, banned }) => ({ status: active && !banned ? 'on' : 'off' }),
    [{ banned: false }, [`${TOGETHER}: active`]],
    [{ banned: true }, { status: 'off' }],
  ],
  'a function that takes no sample': [
    { code: text, size: text },
    { kind: text, label: text },
    ({ code, size, ...rest }) => {
      if (![code, size].every((value) => value === undefined || /^[ab]$/.test(value)))
        throw new Error('Unknown size.');
      return { ...rest, kind: 'boxed', label: `${code} ${size}` };
    },
    [{ note: 'a' }, { note: 'a' }],
    [{ code: 'a' }, [`${TOGETHER}: size`]],
    [
      { code: 'a', size: 'b' },
      { kind: 'boxed', label: 'a b' },
    ],
  ],
};

describe.each(ADAPTERS)('on %s', (adapter) => {
  it.each(Object.entries(RESHAPINGS))(
    'a partial update writes only what was sent, through %s',
    async (_, [older, newer, up, ...cases]) => {
      const User = dto('User', { note: text, ...newer });
      const from = dto('OldUser', { note: text, ...older });
      const changes = [Change.modelReshaped(User, { from, up, down: () => ({}) })];
      class Update extends PartialType(User) {}
      const api = await bootEcho(adapter, Update, changes, { method: Patch });
      for (const [body, expected] of cases) {
        const response = await api.patch('/', body, v('1'));
        const got = response.status === 200 ? api.received.pop() : response.body.message;
        expect([body, got]).toEqual([body, expected]);
      }
    },
  );

  it('a response that lacks fields lacks what down makes of them, whatever the others hold', async () => {
    const User = dto('User', { note: text, first: text, last: text, status: oneOf('on', 'off') });
    const from = dto('OldUser', { note: text, name: text, active: flag });
    const down = ({ first, last, status, note }) => ({
      note,
      name: `${first} ${last}`,
      active: status === 'on',
    });
    const rows = [
      { note: 'undefined' },
      { first: 'Ann', status: 'off' },
      { first: 'A', last: 'B' },
    ];
    const api = await bootWith(
      adapter,
      route(() => rows, [ApiOkResponse({ type: [User] })]),
      [Change.modelReshaped(User, { from, up: Object, down })],
    );
    expect((await api.get('/', v('1'))).body).toEqual([
      { note: 'undefined' },
      { active: false },
      { name: 'A B' },
    ]);
  });
});
