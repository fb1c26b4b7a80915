import { NestFactory } from '@nestjs/core';
import { setUpShop } from './set-up.js';
import { ShopModule } from './shop.module.js';

const app = await NestFactory.create(ShopModule);
setUpShop(app);
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');

const url = await app.getUrl();
console.log(`
Docs: ${url}/docs
Who calls what: ${url}/lifecycle

curl -i ${url}/products  # the current version
curl -i ${url}/products -H 'X-API-Version: 2024-03-01' -H 'X-Client: mobile-app'  # deprecated
curl -i ${url}/v2023-04-01/products  # sunset
curl ${url}/v2024-03-01/payments --json '{"amount":4900}'  # one handler, the oldest shape
curl ${url}/v2025-09-01/payments --json '{"amount":4900,"method":"TRANSFER"}'
curl ${url}/webhooks/deliveries  # one event, in each subscriber's version
curl ${url}/versions/changes
`);
