import type { Type } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { metadataOf, NEST_METADATA } from './metadata.js';

/** A module as Nest holds it. */
export type NestModuleRef = NonNullable<ReturnType<ModulesContainer['get']>>;

/** The path that `RouterModule` gave a module. */
export function modulePathOf(modules: ModulesContainer, module: NestModuleRef): string | undefined {
  return (
    metadataOf(NEST_METADATA.modulePath + modules.applicationId, module.metatype) ??
    metadataOf(NEST_METADATA.modulePath, module.metatype)
  );
}

/** Adds a controller to a module whose providers are being created; Nest creates controllers last. */
export function addController(
  modules: ModulesContainer,
  module: Type,
  controller: Type<object>,
): void {
  for (const moduleRef of modules.values())
    if (moduleRef.metatype === module) moduleRef.addController(controller);
}

/** Whether preview mode keeps Nest from building a provider, so that what it injects is hollow. */
export function isLeftOutOfPreview(modules: ModulesContainer, token: unknown): boolean {
  return [...modules.values()].some(
    ({ initOnPreview, providers }) => !initOnPreview && !!providers.get(token as Type)?.metatype,
  );
}

/** Whether an app was created with `{ preview: true }`. */
export function isPreview(app: object): boolean {
  return !!(app as { appOptions?: { preview?: boolean } }).appOptions?.preview;
}

/** Whether the app comes from `Test.createTestingModule`, and so may hold only a part of the real one. */
export function isTestingModule(modules: ModulesContainer): boolean {
  return [...modules.values()].some(({ metatype }) => metatype.name === 'RootTestModule');
}

const CLAIMED = Symbol.for('api-versioning:installed');

/** Marks an app as versioned by `owner`. False if another has it, of either build of this library. */
export function claimApp(config: ApplicationConfig, owner: object): boolean {
  if (!(CLAIMED in config)) Reflect.set(config, CLAIMED, owner);
  return Reflect.get(config, CLAIMED) === owner;
}
