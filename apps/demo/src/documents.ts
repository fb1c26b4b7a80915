import { NestFactory } from '@nestjs/core';
import type { OpenAPIObject } from '@nestjs/swagger';
import { shopDocuments } from './set-up.js';
import { ShopModule } from './shop.module.js';

/** The shop's documents, for `api-versioning --from`. No port is opened. */
export default async function documents(): Promise<Map<string, OpenAPIObject>> {
  return shopDocuments(await NestFactory.create(ShopModule, { logger: ['error'] }));
}
