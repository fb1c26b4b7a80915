// Starts the newest app with the library and the declared changes.
import { DocumentBuilder } from '@nestjs/swagger';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { App } from './app';
import { ENVELOPE_PATHS } from './interceptors';
import { valuesOf } from './models';

export class NewestApp extends App {
  constructor(
    private readonly history,
    setup,
  ) {
    super(history.at(-1).models, setup);
  }

  start() {
    const { setup } = this;
    const targets = { ...this.types, SharedEnum: valuesOf(this.models.Parameters[0]) };
    const versions = this.history.map(({ name, changes }) => ({
      version: name,
      changes: changes.map(({ kind, target, args }) => Change[kind](targets[target], ...args)),
    }));
    const versioning = ApiVersioningModule.forRoot({
      versions,
      ...(setup.declaresEnvelope && { envelope: ENVELOPE_PATHS[setup.envelope] }),
      ...(setup.spelling === 'snakeCase' && { wireNames: 'snake_case' }),
    });
    return super.start([versioning]);
  }

  documents() {
    return VersionedSwaggerModule.createDocuments(this.nestApp, new DocumentBuilder().build());
  }
}
