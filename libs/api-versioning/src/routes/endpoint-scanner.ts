import { RequestMethod, type Type, VERSION_NEUTRAL } from '@nestjs/common';
import { type ApplicationConfig, MetadataScanner, type ModulesContainer } from '@nestjs/core';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { metadataOf, NEST_METADATA } from '../nest/metadata.js';
import { modulePathOf, type NestModuleRef } from '../nest/modules.js';
import { joinRoutePath } from '../nest/route-registration.js';
import { SetupError } from '../support/setup-error.js';
import { tidyPath } from '../support/url-path.js';
import type { Endpoint, RouteOptions } from './endpoint.js';
import { PathPattern } from './path-pattern.js';
import { RouteFilter, type RouteSpecifier } from './route-filter.js';
import { claimOf, type VersionClaim } from './version-claim.js';
import { selectorOf, type VersionSelector } from './version.decorator.js';

/** What the scanner asks of the adapter. */
export interface RouteSyntax {
  /** A route path as the adapter registers it. */
  normalizePath(path: string): string;
  /** What else, besides method and path, the adapter is told of a handler. */
  optionsOf(handler: object): RouteOptions | undefined;
}

/** The options of the module that say what a handler claims. */
export interface ScanOptions {
  readonly exclude?: readonly RouteSpecifier[];
  readonly undecorated?: VersionSelector;
}

/** Lists the app's endpoints, in the order in which Nest registers them. */
export class EndpointScanner {
  private readonly methods = new MetadataScanner();
  private readonly undecorated: VersionClaim;
  private readonly exclusions: readonly RouteFilter[];

  constructor(
    private readonly modules: ModulesContainer,
    private readonly config: ApplicationConfig,
    private readonly catalog: VersionCatalog,
    private readonly syntax: RouteSyntax,
    { exclude = [], undecorated }: ScanOptions,
  ) {
    this.undecorated = claimOf(undecorated, catalog, 'undecorated');
    if (!Array.isArray(exclude)) throw new SetupError('exclude', 'expected a list of routes.');
    this.exclusions = exclude.map(
      (route: RouteSpecifier, index) => new RouteFilter(route, `exclude[${index}]`),
    );
  }

  scan(): Endpoint[] {
    return [...this.modules.values()].flatMap((module) =>
      [...module.controllers.values()].flatMap(({ metatype }) =>
        this.scanController(module, metatype as Type<object>),
      ),
    );
  }

  private scanController(module: NestModuleRef, controller: Type<object>): Endpoint[] {
    const names = this.methods.getAllMethodNames(controller.prototype as object);
    return pathsOf(controller).flatMap((path) =>
      names.flatMap((name) => this.scanMethod(module, controller, path, name)),
    );
  }

  private scanMethod(
    module: NestModuleRef,
    controller: Type<object>,
    controllerPath: string,
    methodName: string,
  ): Endpoint[] {
    const callback = Reflect.get(controller.prototype as object, methodName) as object;
    const requestMethod =
      metadataOf<RequestMethod>(NEST_METADATA.method, callback) ?? RequestMethod.GET;
    const method = RequestMethod[requestMethod];
    const label = `${controller.name}.${methodName}`;
    const globalPrefix = tidyPath(this.config.getGlobalPrefix());
    const modulePath = modulePathOf(this.modules, module);

    return pathsOf(callback).map((methodPath) => {
      const parts = { modulePath, ctrlPath: controllerPath, methodPath };
      const localPath = joinRoutePath(this.config, parts, requestMethod);
      const path = joinRoutePath(this.config, { ...parts, globalPrefix }, requestMethod);
      const isExcluded = this.exclusions.some(
        (exclusion) => exclusion.test(method, localPath) || exclusion.test(method, path),
      );
      const selector = isExcluded ? VERSION_NEUTRAL : selectorOf(controller, callback);
      return {
        label,
        module,
        controller,
        methodName,
        callback,
        method,
        controllerPath,
        methodPath,
        path: new PathPattern(this.syntax.normalizePath(path)),
        localPath,
        prefixLength: path === localPath ? 0 : globalPrefix.split('/').length - 1,
        hosts: [metadataOf<string | RegExp>(NEST_METADATA.host, controller) || []].flat(),
        options: this.syntax.optionsOf(callback),
        claim:
          selector === undefined
            ? this.undecorated
            : claimOf(selector, this.catalog, `@Version on ${label}`),
        pathWith: (segment) =>
          this.syntax.normalizePath(
            joinRoutePath(this.config, { ...parts, globalPrefix, segment }, requestMethod),
          ),
      };
    });
  }
}

function pathsOf(target: object): string[] {
  return [metadataOf<string | string[]>(NEST_METADATA.path, target) ?? []]
    .flat()
    .map((path) => (/^\{?\//.test(path) ? path : `/${path}`));
}
