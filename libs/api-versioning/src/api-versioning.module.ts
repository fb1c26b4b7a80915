import { randomUUID } from 'node:crypto';
import { channel } from 'node:diagnostics_channel';
import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import {
  InitializeOnPreviewAllowlist,
  ModuleRef,
  ModulesContainer,
  RouterModule,
} from '@nestjs/core';
import type { ApiVersioningAsyncOptions, ApiVersioningOptions } from './api-versioning.options.js';
import { ApiVersioningService } from './api-versioning.service.js';
import { classTools } from './changes/index.js';
import { discoveryController } from './discovery/discovery.controller.js';
import { Admission } from './lifecycle/admission.js';
import { ApiLifecycleInterceptor } from './lifecycle/api-lifecycle.interceptor.js';
import { ApiVersionGuard } from './lifecycle/api-version.guard.js';
import { HeaderWriter } from './lifecycle/header-writer.js';
import { addController, isTestingModule } from './nest/modules.js';
import { Providers } from './nest/providers.js';
import { optionProviders, OPTIONS, PreviewProbeModule } from './option-providers.js';
import { expectOptions, SetupError } from './support/setup-error.js';
import { dashboardController } from './usage/dashboard/dashboard.controller.js';
import { VERSIONING_CORE, VersioningCore } from './versioning-core.js';
import { VersioningInstaller } from './versioning-installer.js';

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
    return {
      ...moduleWith(optionProviders(options)),
      imports: [PreviewProbeModule, ...(options.imports ?? [])],
    };
  }
}

function createCore(
  options: ApiVersioningOptions,
  modules: ModulesContainer,
  moduleRef: ModuleRef,
): VersioningCore {
  return new VersioningCore(
    options,
    classTools(),
    new Providers(moduleRef),
    isTestingModule(modules),
  );
}

// Their paths are options, which `forRootAsync` learns too late for a list of controllers.
function addOwnRoutes(core: VersioningCore, modules: ModulesContainer): true {
  const { discovery, usage } = core.options;
  if (usage?.dashboard && core.recorder) {
    addController(
      modules,
      ApiVersioningModule,
      dashboardController(usage.dashboard, core.recorder.reader, core),
    );
  }
  if (discovery) addController(modules, ApiVersioningModule, discoveryController(discovery, core));
  return true;
}

// Nest answers a factory's error with a stack trace, and ends the process. While the `api-versioning`
// command listens, it gets the error instead, and Nest is left waiting.
function tellingRefusals<Inputs extends unknown[]>(
  factory: (...inputs: Inputs) => unknown,
): (...inputs: Inputs) => unknown {
  return (...inputs) => {
    try {
      return factory(...inputs);
    } catch (error) {
      const refusals = channel('api-versioning:refusal');
      if (!(error instanceof SetupError) || !refusals.hasSubscribers) throw error;
      refusals.publish(error);
      return new Promise(() => undefined);
    }
  };
}

function moduleWith(providers: Provider[]): DynamicModule {
  // In preview mode, Nest builds the providers of no other module.
  InitializeOnPreviewAllowlist.add(ApiVersioningModule);
  // This one gives modules their paths in its constructor.
  InitializeOnPreviewAllowlist.add(RouterModule);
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
      // Nest 10 takes two imports whose text is the same for one, and would drop the other's options.
      { provide: Symbol('api-versioning:import'), useValue: randomUUID() },
      {
        provide: VERSIONING_CORE,
        inject: [OPTIONS, ModulesContainer, ModuleRef],
        useFactory: tellingRefusals(createCore),
      },
      ...exported,
      VersioningInstaller,
      {
        provide: OWN_ROUTES,
        inject: [VERSIONING_CORE, ModulesContainer],
        useFactory: tellingRefusals(addOwnRoutes),
      },
    ],
    exports: exported,
  };
}
