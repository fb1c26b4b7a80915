import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Module, type Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiCreatedResponse, ApiProperty } from '@nestjs/swagger';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { controllerWith, numbered } from './apps/controllers.js';

// The models of a group hold its first one, as lines hold a product.
const GROUP = 10;
const MODELS = { classes: classesWith, schemas: schemasWith };

/** Times the check of apps whose models each have a conversion to try, as they were saved and with a field renamed in each. */
export async function measureCheck(): Promise<string> {
  const lines: string[] = [];
  for (const [kind, modelsWith] of Object.entries(MODELS)) {
    for (const count of [100, 1000]) {
      const folder = mkdtempSync(join(tmpdir(), 'contracts-'));
      for (const [version, contract] of await contractsOf(modelsWith(count, 'title')))
        writeFileSync(join(folder, `${version}.json`), JSON.stringify(contract));
      for (const field of ['title', 'bookTitle']) {
        const start = performance.now();
        const { changes } = checkContracts(await contractsOf(modelsWith(count, field)), folder);
        const seconds = ((performance.now() - start) / 1000).toFixed(1);
        lines.push(`Check of ${count} ${kind}: ${seconds} s, ${changes.length} findings`);
      }
      rmSync(folder, { recursive: true });
    }
  }
  return lines.join('\n');
}

async function contractsOf(types: readonly Type[]): Promise<Map<string, object>> {
  const changes = types.map((type) =>
    Change.fieldConverted(type, 'price', {
      schema: { type: 'number' },
      up: (euros: number) => Math.round(euros * 100),
      down: (cents: number) => cents / 100,
    }),
  );
  const controllers = types.map((type, index) =>
    controllerWith([
      {
        path: `resource${index}`,
        takes: type,
        answer: () => ({}),
        decorators: [ApiCreatedResponse({ type })],
      },
    ]),
  );
  const versioning = ApiVersioningModule.forRoot({ versions: ['1', { version: '2', changes }] });
  @Module({ imports: [versioning], controllers })
  class AppModule {}
  const app = await NestFactory.create(AppModule, { preview: true, logger: ['error'] });
  return VersionedSwaggerModule.createContracts(app);
}

function classesWith(count: number, field: string): Type[] {
  const types = numbered(count).map((id) =>
    Object.defineProperty(class {}, 'name', { value: `Model${id}` }),
  );
  for (const [index, { prototype }] of types.entries()) {
    ApiProperty({ type: String })(prototype, field);
    ApiProperty({ type: 'integer' })(prototype, 'price');
    ApiProperty({ type: () => types[index - (index % GROUP)], required: false })(prototype, 'part');
  }
  return types;
}

function schemasWith(count: number, field: string): Type[] {
  let part: z.ZodType = z.string();
  return numbered(count).map((id, index) => {
    const fields = { [field]: z.string(), price: z.int() };
    const isFirst = index % GROUP === 0;
    const schema = z.object(isFirst ? fields : { ...fields, part: part.optional() });
    if (isFirst) part = schema;
    return Object.defineProperty(createZodDto(schema), 'name', { value: `Model${id}` });
  });
}
