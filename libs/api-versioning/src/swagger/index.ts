export { VersionedSwaggerModule } from './versioned-swagger.module.js';
