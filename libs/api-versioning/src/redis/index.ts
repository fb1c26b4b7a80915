export { RedisUsageStore, type RedisUsageStoreOptions } from './redis-usage.store.js';
