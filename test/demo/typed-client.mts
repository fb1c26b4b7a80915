import createClient from 'openapi-fetch';
import type { paths } from './shop.mjs';

const client = createClient<paths>({ baseUrl: process.argv[2] });
const params = { header: { 'X-API-Version': '2024-03-01' } } as const;

const { data: payment } = await client.POST('/payments', { params, body: { amount: 1250 } });
const { data: customers } = await client.GET('/customers', { params });
// @ts-expect-error This version knows no method.
if (payment?.method) throw new Error('A later field leaked.');
console.log(`${payment?.amount} ${customers?.[0].name}`);
