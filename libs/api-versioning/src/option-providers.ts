import { type FactoryProvider, Module, type Provider } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type {
  ApiVersioningAsyncOptions,
  ApiVersioningOptionsFactory,
} from './api-versioning.options.js';
import { metadataOf } from './nest/metadata.js';
import { isLeftOutOfPreview } from './nest/modules.js';
import { isRecord } from './support/is-record.js';
import { SetupError } from './support/setup-error.js';

/** The token of the module's options. */
export const OPTIONS = Symbol('api-versioning:options');

const IS_BUILT = Symbol('api-versioning:is built');

/** Its one provider stays empty in preview mode, which Nest tells in no other way. */
@Module({ providers: [{ provide: IS_BUILT, useFactory: () => true }], exports: [IS_BUILT] })
export class PreviewProbeModule {}

/** The providers that make the options of `forRootAsync`. */
export function optionProviders({
  inject,
  useFactory,
  useClass,
  useExisting,
}: ApiVersioningAsyncOptions): Provider[] {
  const factoryClass = useClass ?? useExisting;
  if (useFactory && !factoryClass) return [optionsFrom(inject ?? [], useFactory)];
  const hasTwoClasses = useClass && useExisting;
  if (!factoryClass || useFactory || hasTwoClasses) {
    throw new SetupError(
      'forRootAsync()',
      'give exactly one of useFactory, useClass and useExisting.',
    );
  }
  const create = (factory: ApiVersioningOptionsFactory): unknown => {
    if (typeof factory.createApiVersioningOptions === 'function')
      return factory.createApiVersioningOptions();
    throw new SetupError(factoryClass.name, 'give it a createApiVersioningOptions() method.');
  };
  return [
    ...(useClass ? [useClass] : []),
    optionsFrom(
      [factoryClass],
      create,
      useClass && metadataOf<unknown[]>('design:paramtypes', useClass),
    ),
  ];
}

function optionsFrom(
  inject: NonNullable<FactoryProvider['inject']>,
  create: FactoryProvider['useFactory'],
  indirect: readonly unknown[] = [],
): Provider {
  const tokens = [
    ...inject.map((dependency) => (isRecord(dependency) ? dependency.token : dependency)),
    ...indirect,
  ];
  return {
    provide: OPTIONS,
    inject: [IS_BUILT, ModulesContainer, ...inject],
    useFactory(isBuilt: unknown, modules: ModulesContainer, ...providers: unknown[]): unknown {
      if (isBuilt === true || !tokens.some((token) => isLeftOutOfPreview(modules, token)))
        return create(...providers);
      throw new SetupError(
        'forRootAsync()',
        'the options need providers, which Nest does not build in preview mode. Use forRoot(), or create the app without preview.',
      );
    },
  };
}
