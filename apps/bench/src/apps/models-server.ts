// A process that starts an app of many models over 50 versions, with or without a change for each,
// and tells its parent how long that took, with the first answer to the oldest version.
import { deepStrictEqual } from 'node:assert';
import type { Type } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiProperty, OmitType } from '@nestjs/swagger';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { z } from 'zod';
import { controllerWith, numbered } from './controllers.js';
import { launch } from './launch.js';

const [adapter = '', kind, reader, size] = process.argv.slice(2);
const count = Number(size);
const VERSIONS = 50;
const TEXTS = ['title', 'note', 'state', 'code'];

/** A model, and what its routes declare. */
interface Resource {
  readonly model: Type | z.ZodObject;
  readonly input: Type;
  readonly response: { type: Type } | { standardSchema: z.ZodObject };
}

// Each model refers to three others, so that every one reaches all the rest.
const linksOf = (index: number): number[] => [1, 7, 31].map((step) => (index + step) % count);

function classes(): Resource[] {
  const types = numbered(count).map(
    (id) =>
      Object.defineProperty(class {}, 'name', { value: `Model${id}` }) as Type<
        Record<string, unknown>
      >,
  );
  return types.map((type, index) => {
    const prototype = type.prototype as object;
    for (const field of ['id', ...TEXTS]) ApiProperty({ type: String })(prototype, field);
    for (const link of linksOf(index))
      ApiProperty({ type: () => types[link], required: false })(prototype, `link${link}`);
    return {
      model: type,
      input: class Create extends OmitType(type, ['id']) {},
      response: { type },
    };
  });
}

function schemas(): Resource[] {
  const all: z.ZodObject[] = numbered(count).map((_, index) =>
    z.object({
      ...Object.fromEntries(['id', ...TEXTS].map((field) => [field, z.string()])),
      ...Object.fromEntries(
        linksOf(index).map((link) => [
          `link${link}`,
          z.lazy(() => all[link] as z.ZodObject).optional(),
        ]),
      ),
    }),
  );
  return all.map((schema) => ({
    model: schema,
    input: Object.assign(class {}, { schema: schema.omit({ id: true }) }),
    response: { standardSchema: schema },
  }));
}

const resources = reader === 'zod' ? schemas() : classes();
const hasChanges = kind === 'versioned';
const versions = numbered(VERSIONS).map((version, index) => ({
  version,
  changes: resources
    .filter((_, resource) => hasChanges && 1 + (resource % (VERSIONS - 1)) === index)
    .map(({ model }) => Change.fieldRenamed(model, { from: 'name', to: 'title' })),
}));
const answer = (): object => ({ title: 'Dune' });
const controllers = resources.map(({ input, response }, index) =>
  controllerWith([
    { path: `resource${index}/:id`, answer, decorators: [ApiOkResponse(response)] },
    { path: `resource${index}`, takes: input, answer, decorators: [ApiCreatedResponse(response)] },
  ]),
);
// The first call of `fetch` loads its own code.
await fetch('data:,');

const start = performance.now();
const url = await launch(adapter, {
  imports: [ApiVersioningModule.forRoot({ versions })],
  controllers,
});
const first = await fetch(`${url}/resource0`, {
  method: 'POST',
  headers: { 'Content-Type': 'application/json', 'X-API-Version': '1' },
  body: '{"name":"Dune"}',
});
deepStrictEqual(await first.json(), hasChanges ? { name: 'Dune' } : answer());
const whole = performance.now() - start;
process.on('disconnect', () => process.exit());
process.send?.({ whole });
