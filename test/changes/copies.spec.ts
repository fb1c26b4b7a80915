import { Body, NotFoundException, Post } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, boot, v } from '../support/app';
import { versionsWith } from './library';
import { bootWith, route } from './routes';

class Run {
  @ApiProperty({ type: [Number] }) laps: number[];
  @ApiProperty({ type: Number, nullable: true }) best: number;
}
const schema = { type: 'number' };
const fastest = (run) => run.laps.sort()[0];
const first = Change.fieldRemoved(Run, 'first', { schema, value: (run) => run.laps[0] });
const document = (operation) => operation;

describe.each(ADAPTERS)('on %s, a function that changes what it is given', (adapter) => {
  it.each([
    [
      'the value of a removed field',
      [Change.fieldRemoved(Run, 'fastest', { schema, value: fastest }), first],
      { laps: [3, 1, 2], best: null, fastest: 1, first: 3 },
    ],
    [
      'a fallback',
      [Change.fieldNullable(Run, 'best', { fallback: fastest }), first],
      { laps: [3, 1, 2], best: 1, first: 3 },
    ],
    [
      'a conversion',
      [
        Change.fieldConverted(Run, 'laps', {
          schema,
          up: Array.of,
          down: (laps) => laps.sort()[0],
        }),
        first,
      ],
      { laps: 1, best: null, first: 3 },
    ],
  ])('changes nothing else as %s', async (_, changes, expected) => {
    const controller = route(
      () => ({ laps: [3, 1, 2], best: null }),
      [ApiOkResponse({ type: Run })],
    );
    const api = await bootWith(adapter, controller, changes);
    expect((await api.get('/', v('1'))).body).toEqual(expected);
  });

  it('changes a request once, though it runs before the guards and again after them', async () => {
    const controller = route((body) => body, [Post()], [[Body()]]);
    const request = ({ body }) => {
      body.laps.push(0);
      return { body };
    };
    const api = await bootWith(adapter, controller, [
      Change.endpoint(controller, 'handle', { request, document }),
      Change.endpoint(controller, 'handle', { inject: [], request: () => undefined }),
    ]);
    expect((await api.post('/', { laps: [1] }, v('1'))).body).toEqual({ laps: [1, 0] });
  });

  it("does not change a constant that a later version's function gives", async () => {
    const constant = { laps: [] };
    const grow = ({ body }) => {
      body.laps.push(0);
      return { body };
    };
    const controller = route(
      (body) => {
        if (body.fails) throw new NotFoundException();
        return {};
      },
      [Post()],
      [[Body()]],
    );
    const both = (map) => [
      Change.endpoint(controller, 'handle', { response: map, error: map, document }),
    ];
    const options = versionsWith({ 2: both(grow), 3: both(() => ({ body: constant })) });
    const api = await boot(adapter, [controller], options);
    for (const body of [{}, { fails: true }, {}])
      expect((await api.post('/', body, v('1'))).body).toEqual({ laps: [0] });
  });
});
