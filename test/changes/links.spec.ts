import { Module, Query, ValidationPipe } from '@nestjs/common';
import { OmitType } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { Change, CurrentVersion } from 'nestjs-api-versioning';
import { ADAPTERS, start, v } from '../support/app';
import { count, dto, flag, more, object, oneOf, optional, text, texts } from './dtos';
import { bootWith, route } from './routes';

const number = optional(
  more(
    count,
    {},
    Type(() => Number),
  ),
);
const setUp = (app) => app.useGlobalPipes(new ValidationPipe({ transform: true }));

async function linker(type, changes) {
  let link;
  const Route = route((version) => version.url(link), [], [[CurrentVersion()], [Query(), type]]);
  const api = await bootWith('express', Route, changes);
  return async (given) => {
    link = given;
    return decodeURIComponent((await api.get('/', v('1'))).text);
  };
}

it.each(ADAPTERS)('on %s, an old client pages as it did through the old app', async (adapter) => {
  const OldQuery = dto('OldQuery', { offset: number });
  const oldRoute = route(
    ({ offset = 0 }) => ({ first: offset, next: `/?offset=${offset + 10}` }),
    [],
    [[Query(), OldQuery]],
  );
  @Module({ controllers: [oldRoute] })
  class OldApp {}
  class Paging {
    page = 1;
    limit = 10;
  }
  dto('Paging', { page: number, limit: number }, Paging);
  const newRoute = route(
    ({ page, limit }, version) => ({
      first: (page - 1) * limit,
      next: version.url(`?page=${page + 1}`),
    }),
    [],
    [[Query(), Paging], [CurrentVersion()]],
  );
  const changes = [
    Change.fieldAdded(Paging, 'page'),
    Change.fieldRemoved(Paging, 'offset', {
      schema: { type: 'integer' },
      value: ({ page, limit }) => (page - 1) * limit,
      up: (offset) => ({ page: offset / 10 + 1 }),
    }),
  ];
  const walk = async (api) => {
    const pages = [{ next: '/' }];
    while (pages.length < 5) pages.push((await api.get(pages.at(-1).next, v('1'))).body);
    return pages;
  };
  const expected = await walk(await start(adapter, OldApp, { setUp }));
  expect(expected[3].next).toBe('/?offset=30');
  expect(await walk(await bootWith(adapter, newRoute, changes, { setUp }))).toEqual(expected);
});

it('a link has the old form of moved, converted, listed and nested values', async () => {
  const Place = dto('Place', { city: optional(text), radius: number });
  const Filter = dto('Filter', {
    place: optional(object(Place)),
    cents: number,
    id: number,
    tags: optional(texts),
    states: optional(more(oneOf('draft', 'done'), { isArray: true })),
    format: optional(text),
  });
  const schema = { type: 'number' };
  const linkOf = await linker(Filter, [
    Change.fieldMoved(Filter, { from: 'city', to: 'place.city' }),
    Change.fieldConverted(Place, 'radius', { schema, up: Number, down: (m) => m / 1000 }),
    Change.fieldConverted(Filter, 'cents', { schema, up: Number, down: (cents) => cents / 100 }),
    Change.fieldConverted(Filter, 'tags', {
      schema: { type: 'string' },
      up: (tags) => tags.split(','),
      down: (tags) => tags.join(),
    }),
    Change.enumValueRenamed(Filter, 'states', { from: 'new', to: 'draft' }),
    Change.fieldAdded(Filter, 'format'),
    Change.fieldRemoved(Filter, 'legacy', { schema: { type: 'boolean' }, value: false }),
    Change.fieldRemoved(Filter, 'tag', {
      schema: { type: 'string' },
      value: (q) => q.format.trim(),
    }),
  ]);
  for (const [given, old] of [
    ['place[city]=Bern&place[radius]=500', 'place[radius]=0.5&city=Bern'],
    ['place={"radius":500}', 'place={"radius":0.5}'],
    ['cents=950', 'cents=9.5'],
    ['tags=a&tags=b', 'tags=a,b'],
    ['tags=a', 'tags=a'],
    ['states=draft&states=done', 'states=new&states=done'],
    ['states[]=draft', 'states[]=new'],
    ['format=ebook', 'tag=ebook'],
    ['id=12345678901234567890&x[y]=1&z=1&z=2&on', 'id=12345678901234567890&x[y]=1&z=1&z=2&on'],
    ['id=007&city=Bern', 'city=Bern&id=007'],
  ])
    expect(await linkOf(`?${given}`)).toBe(`/?${old}`);
});

it('a link goes down through a reshaping, and says no more than it was given', async () => {
  const Listing = dto('Listing', { by: optional(text), desc: optional(flag), q: optional(text) });
  class ListingV1 extends OmitType(Listing, ['by', 'desc']) {}
  dto('ListingV1', { sort: optional(text) }, ListingV1);
  const linkOf = await linker(Listing, [
    Change.modelReshaped(Listing, {
      from: ListingV1,
      up: (old) => old,
      down: ({ by, desc, ...rest }) => ({ ...rest, sort: `${desc ? '-' : ''}${by}` }),
    }),
  ]);
  expect(await linkOf('?by=title&desc=true')).toBe('/?sort=-title');
  expect(await linkOf('?by=title&desc=false')).toBe('/?sort=title');
  expect(await linkOf('?q=dune')).toBe('/?q=dune');
});
