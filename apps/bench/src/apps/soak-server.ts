// A process with every feature on, whose parent sets its clock and asks for its heap.
import { HttpCode } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import {
  ApiVersioningModule,
  Change,
  fromHeader,
  fromMediaType,
  fromPath,
  fromQuery,
} from 'nestjs-api-versioning';
import { controllerWith } from './controllers.js';
import { launch } from './launch.js';

class Book {
  @ApiProperty() in4!: string;
}

let now = new Date('2026-06-01T12:00:00Z');
// Version N calls the field `inN`, so an answer shows whose shape it has.
const renamedIn = (version: number): ReturnType<typeof Change.fieldRenamed>[] => [
  Change.fieldRenamed(Book, { from: `in${version - 1}`, to: `in${version}` }),
];

const url = await launch(process.argv[2] ?? '', {
  imports: [
    ApiVersioningModule.forRoot({
      versions: [
        { version: '1', deprecatedAt: '2026-01-01', sunsetAt: '2026-06-01T13:00' },
        ...[2, 3, 4].map((it) => ({ version: String(it), changes: renamedIn(it) })),
      ],
      sources: [fromPath(), fromHeader(), fromQuery(), fromMediaType({ vendor: 'shop' })],
      defaultVersion: 'oldest',
      usage: { identify: ({ headers }) => headers['x-client'] },
      now: () => now,
    }),
  ],
  controllers: [
    controllerWith([
      {
        path: 'books/:id',
        answer: () => ({ in4: 'Dune' }),
        decorators: [ApiOkResponse({ type: Book })],
      },
      {
        path: 'books/:id',
        takes: Book,
        answer: ({ in4 }: Book) => ({ in4 }),
        decorators: [HttpCode(200), ApiOkResponse({ type: Book })],
      },
    ]),
  ],
});

process.on('message', (message) => {
  if (message === 'sunset') now = new Date('2026-06-01T14:00:00Z');
  globalThis.gc?.();
  process.send?.(process.memoryUsage().heapUsed);
});
process.on('disconnect', () => process.exit());
process.send?.(url);
