import type { INestApplication } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { DocumentBuilder, type SwaggerDocumentOptions, SwaggerModule } from '@nestjs/swagger';
import type { NestModuleRef } from '../nest/modules.js';

/**
 * The modules that `include` and `deepScanRoutes` take in. Releases of @nestjs/swagger differ on that,
 * so it is run over the app while each module notes being asked for its controllers, and gives none.
 */
export function includedModules(
  app: INestApplication,
  { include, deepScanRoutes }: SwaggerDocumentOptions,
): Set<NestModuleRef> {
  const modules = [...app.get(ModulesContainer).values()];
  if (!include?.length) return new Set(modules);
  const included = new Set<NestModuleRef>();
  for (const module of modules)
    Object.defineProperty(module, 'controllers', {
      configurable: true,
      get: () => {
        included.add(module);
        return new Map();
      },
    });
  try {
    SwaggerModule.createDocument(app, new DocumentBuilder().build(), { include, deepScanRoutes });
  } finally {
    for (const module of modules) Reflect.deleteProperty(module, 'controllers');
  }
  return included;
}
