import { Module } from '@nestjs/common';
import { ApiVersioningModule, fromHeader, fromPath } from 'nestjs-api-versioning';
import { LegacyProductsController } from './products/legacy-products.controller.js';
import { ProductsController } from './products/products.controller.js';
import { ProductsService } from './products/products.service.js';
import { shopVersions } from './versions.js';

/** The shop. */
@Module({
  imports: [
    ApiVersioningModule.forRoot({
      versions: shopVersions(),
      sources: [fromHeader(), fromPath()],
      defaultVersion: 'latest',
      discovery: 'versions',
    }),
  ],
  controllers: [ProductsController, LegacyProductsController],
  providers: [ProductsService],
})
export class ShopModule {}
