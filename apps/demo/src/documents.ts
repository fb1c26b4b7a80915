import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, type OpenAPIObject } from '@nestjs/swagger';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { setUpShop } from './set-up.js';
import { ShopModule } from './shop.module.js';

/** The shop's contracts, for `api-versioning --from`. No provider is built, and no port is opened. */
export default async function contracts(): Promise<Map<string, OpenAPIObject>> {
  const app = await NestFactory.create(ShopModule, { preview: true, logger: ['error'] });
  setUpShop(app);
  return VersionedSwaggerModule.createContracts(
    app,
    new DocumentBuilder().setTitle('Shop API').build(),
  );
}
