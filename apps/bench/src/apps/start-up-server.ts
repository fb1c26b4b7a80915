// A process that starts 1,000 routes, with or without 50 versions, and tells its parent how long it took.
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { controllerWith, numbered } from './controllers.js';
import { type AppPlan, launch } from './launch.js';

const [adapter = '', kind] = process.argv.slice(2);
const config = new DocumentBuilder().build();

const controllers = (decoratorsOf: (route: number) => MethodDecorator[]): AppPlan['controllers'] =>
  numbered(100).map((resource) =>
    controllerWith(
      numbered(10).map((action, at) => ({
        path: `resource${resource}/action${action}/:id`,
        answer: () => at,
        decorators: decoratorsOf(Number(resource) + at),
      })),
    ),
  );

async function plan(): Promise<AppPlan> {
  if (kind !== 'versioned') {
    return {
      controllers: controllers(() => []),
      setUp: (app) =>
        SwaggerModule.setup('docs', app, () => SwaggerModule.createDocument(app, config)),
    };
  }
  const { ApiVersioningModule, Version } = await import('nestjs-api-versioning');
  const { VersionedSwaggerModule } = await import('nestjs-api-versioning/swagger');
  return {
    imports: [ApiVersioningModule.forRoot({ versions: numbered(50) })],
    controllers: controllers((route) => [Version({ since: String(1 + (route % 50)) })]),
    setUp: (app) =>
      VersionedSwaggerModule.setup('docs', app, () =>
        VersionedSwaggerModule.createDocuments(app, config),
      ),
  };
}

const app = await plan();
const start = performance.now();
await launch(adapter, app);
process.on('disconnect', () => process.exit());
process.send?.({ whole: performance.now(), nest: performance.now() - start });
