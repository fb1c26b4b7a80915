import { DocumentBuilder } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';

// A validator compiles the schema of OpenAPI once, which takes far longer than checking a document.
const validator = new Validator();

export async function expectValid(document) {
  expect(await validator.validate(JSON.parse(JSON.stringify(document)))).toEqual({ valid: true });
}

/** An app's documents by version, each checked by a public validator. */
export async function documentsOf({ app }, options = {}, config = new DocumentBuilder().build()) {
  const documents = VersionedSwaggerModule.createDocuments(app, config, options);
  for (const document of documents.values()) await expectValid(document);
  return Object.fromEntries(documents);
}

export const withDocs =
  (uiOptions = {}) =>
  (app) => {
    const create = () => VersionedSwaggerModule.createDocuments(app, new DocumentBuilder().build());
    VersionedSwaggerModule.setup('docs', app, create, uiOptions);
  };
