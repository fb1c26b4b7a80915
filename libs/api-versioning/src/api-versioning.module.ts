import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import type {
  ApiVersioningAsyncOptions,
  ApiVersioningOptions,
  ApiVersioningOptionsFactory,
} from './api-versioning.options.js';
import { ApiVersioningService } from './api-versioning.service.js';
import { loadClassTools } from './changes/types/class-tools.js';
import { discoveryController } from './discovery/discovery.controller.js';
import { Admission } from './lifecycle/admission.js';
import { ApiLifecycleInterceptor } from './lifecycle/api-lifecycle.interceptor.js';
import { ApiVersionGuard } from './lifecycle/api-version.guard.js';
import { HeaderWriter } from './lifecycle/header-writer.js';
import { addController } from './nest/modules.js';
import { isRecord } from './support/is-record.js';
import { expectOptions, SetupError } from './support/setup-error.js';
import { dashboardController } from './usage/dashboard/dashboard.controller.js';
import { VERSIONING_CORE, VersioningCore } from './versioning-core.js';
import { VersioningInstaller } from './versioning-installer.js';
import { ModulesContainer } from '@nestjs/core';

const OPTIONS = Symbol('api-versioning:options');
const OWN_ROUTES = Symbol('api-versioning:own routes');

/** Versions the app's HTTP routes. Import it once, in the root module; it is global. */
@Module({})
export class ApiVersioningModule {
  /** Sets up versioning. A mistake in the options stops the start-up. */
  static forRoot(options: ApiVersioningOptions): DynamicModule {
    return moduleWith([{ provide: OPTIONS, useFactory: () => options }]);
  }

  /** Like `forRoot`, with options that come from other providers. */
  static forRootAsync(options: ApiVersioningAsyncOptions): DynamicModule {
    expectOptions(
      options,
      ['imports', 'inject', 'useFactory', 'useClass', 'useExisting'],
      'forRootAsync()',
    );
    return { ...moduleWith(optionProviders(options)), imports: options.imports };
  }
}

function optionProviders({
  inject,
  useFactory,
  useClass,
  useExisting,
}: ApiVersioningAsyncOptions): Provider[] {
  const factoryClass = useClass ?? useExisting;
  if (useFactory && !factoryClass) return [{ provide: OPTIONS, inject, useFactory }];
  if (!factoryClass || useFactory || (useClass && useExisting)) {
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
    { provide: OPTIONS, inject: [factoryClass], useFactory: create },
  ];
}

async function createCore(options: ApiVersioningOptions): Promise<VersioningCore> {
  const hasChanges = [options?.versions].flat().some((it) => isRecord(it) && it.changes);
  return new VersioningCore(options, hasChanges || options?.usage ? await loadClassTools() : {});
}

// Their paths are options, which `forRootAsync` learns too late for a list of controllers.
function addOwnRoutes(core: VersioningCore, modules: ModulesContainer): true {
  const { discovery, usage } = core.options;
  if (usage?.dashboard && core.recorder) {
    addController(
      modules,
      ApiVersioningModule,
      dashboardController(usage.dashboard, core.recorder, core),
    );
  }
  if (discovery) addController(modules, ApiVersioningModule, discoveryController(discovery, core));
  return true;
}

function moduleWith(providers: Provider[]): DynamicModule {
  const inject = [VERSIONING_CORE];
  // What the guard and the interceptor inject is exported too, so that `@UseGuards` can name them.
  const exported = [
    { provide: Admission, inject, useFactory: (core: VersioningCore) => core.admission },
    { provide: HeaderWriter, inject, useFactory: (core: VersioningCore) => core.headerWriter },
    ApiVersionGuard,
    ApiLifecycleInterceptor,
    ApiVersioningService,
  ];
  return {
    module: ApiVersioningModule,
    global: true,
    providers: [
      ...providers,
      {
        provide: VERSIONING_CORE,
        inject: [OPTIONS],
        useFactory: createCore,
      },
      ...exported,
      VersioningInstaller,
      {
        provide: OWN_ROUTES,
        inject: [VERSIONING_CORE, ModulesContainer],
        useFactory: addOwnRoutes,
      },
    ],
    exports: exported,
  };
}
