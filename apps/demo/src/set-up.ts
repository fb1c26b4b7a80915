import { type INestApplication, ValidationPipe } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject } from '@nestjs/swagger';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';

function shopDocuments(app: INestApplication): Map<string, OpenAPIObject> {
  return VersionedSwaggerModule.createDocuments(
    app,
    new DocumentBuilder().setTitle('Shop API').build(),
  );
}

/** Adds validation and the docs. */
export function setUpShop(app: INestApplication): void {
  app.useGlobalPipes(
    new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true }),
  );
  VersionedSwaggerModule.setup('docs', app, () => shopDocuments(app));
}
