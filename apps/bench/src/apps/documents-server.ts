// A process that times the first request for a document of 1,000 routes, with or without 50 versions.
import type { Type } from '@nestjs/common';
import {
  ApiOkResponse,
  ApiProperty,
  DocumentBuilder,
  PartialType,
  SwaggerModule,
} from '@nestjs/swagger';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { controllerWith, numbered } from './controllers.js';
import { type AppPlan, launch } from './launch.js';

const [adapter = '', kind] = process.argv.slice(2);
const config = new DocumentBuilder().build();

function modelOf(name: string, inner?: Type): Type {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  for (const field of numbered(8)) ApiProperty({ type: String })(type.prototype, `field${field}`);
  if (inner) ApiProperty({ type: [inner] })(type.prototype, 'parts');
  return type;
}

const resources = numbered(100).map((it) => modelOf(`Resource${it}`, modelOf(`Part${it}`)));
const controllers = resources.map((resource) => {
  const update = Object.defineProperty(class extends PartialType(resource) {}, 'name', {
    value: `Update${resource.name}`,
  });
  const controller = controllerWith(
    numbered(10).map((action, at) => ({
      path: `${resource.name}/action${action}`,
      answer: () => at,
      takes: [resource, update][at % 5],
      decorators: [ApiOkResponse({ type: resource, isArray: at % 2 === 0 })],
    })),
  );
  return Object.defineProperty(controller, 'name', { value: `${resource.name}Controller` });
});

const versions = numbered(50).map((version, index) => ({
  version,
  changes:
    index === 0
      ? []
      : resources
          .slice(index * 2, index * 2 + 2)
          .map((it) => Change.fieldRenamed(it, { from: 'old', to: 'field1' })),
}));

const plan: AppPlan =
  kind === 'versioned'
    ? {
        imports: [ApiVersioningModule.forRoot({ versions })],
        setUp: (app) =>
          VersionedSwaggerModule.setup('docs', app, () =>
            VersionedSwaggerModule.createDocuments(app, config),
          ),
      }
    : {
        setUp: (app) =>
          SwaggerModule.setup('docs', app, () => SwaggerModule.createDocument(app, config)),
      };

const url = await launch(adapter, { ...plan, controllers });
await fetch(`${url}/warm-up`);
const start = performance.now();
const answer = await fetch(url + (kind === 'versioned' ? '/docs/1/openapi.json' : '/docs-json'));
const whole = performance.now() - start;
const { paths } = (await answer.json()) as { paths: object };
if (Object.keys(paths).length !== 1000) throw new Error('The document lacks routes.');
process.on('disconnect', () => process.exit());
process.send?.({ whole });
