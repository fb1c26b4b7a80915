import { Module } from '@nestjs/common';
import { ApiVersioningModule, fromHeader, fromPath } from 'nestjs-api-versioning';
import { CustomersController } from './customers/customers.controller.js';
import { LoopbackGuard } from './loopback.guard.js';
import { PaymentsController } from './payments/payments.controller.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';
import { WebhooksService } from './webhooks/webhooks.service.js';
import { LegacyProductsController } from './products/legacy-products.controller.js';
import { ProductsController } from './products/products.controller.js';
import { ProductsService } from './products/products.service.js';
import { ReviewsController } from './reviews/reviews.controller.js';
import { shopVersions } from './versions.js';

/** The shop. */
@Module({
  imports: [
    ApiVersioningModule.forRoot({
      versions: shopVersions(),
      sources: [fromHeader(), fromPath()],
      defaultVersion: 'latest',
      strictChanges: true,
      discovery: 'versions',
      usage: {
        identify: ({ headers }) => headers['x-client'],
        dashboard: { path: 'lifecycle', guards: [LoopbackGuard] },
      },
    }),
  ],
  controllers: [
    ProductsController,
    LegacyProductsController,
    PaymentsController,
    CustomersController,
    ReviewsController,
    WebhooksController,
  ],
  providers: [ProductsService, WebhooksService],
})
export class ShopModule {}
