import { RequestMethod, type Type, VERSION_NEUTRAL } from '@nestjs/common';
import { type ApplicationConfig, MetadataScanner, type ModulesContainer } from '@nestjs/core';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { metadataOf, NEST_METADATA } from '../nest/metadata.js';
import { modulePathOf, type NestModuleRef } from '../nest/modules.js';
import { joinRoutePath, type PathParts } from '../nest/route-registration.js';
import { SetupError } from '../support/setup-error.js';
import { tidyPath } from '../support/url-path.js';
import type { Endpoint, EndpointAddress, RouteOptions } from './endpoint.js';
import { type EndpointMove, withMoves } from './endpoint-moves.js';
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

  scan(moves: readonly EndpointMove[]): Endpoint[] {
    const declared = [...this.modules.values()].flatMap((module) =>
      [...module.controllers.values()].flatMap(({ metatype }) =>
        this.scanController(module, metatype as Type<object>),
      ),
    );
    return withMoves(declared, moves, (method, methodPath) =>
      this.addressOf(RequestMethod[method as keyof typeof RequestMethod], {
        ctrlPath: '/',
        methodPath,
      }),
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
    const label = `${controller.name}.${methodName}`;
    const modulePath = modulePathOf(this.modules, module);

    return pathsOf(callback).map((methodPath) => {
      const parts = { modulePath, ctrlPath: controllerPath, methodPath };
      const address = this.addressOf(requestMethod, parts);
      const { method, localPath } = address;
      const path = this.prefixedPathOf(requestMethod, parts);
      const isExcluded = this.exclusions.some(
        (exclusion) => exclusion.test(method, localPath) || exclusion.test(method, path),
      );
      const selector = isExcluded ? VERSION_NEUTRAL : selectorOf(controller, callback);
      return {
        label,
        module,
        modulePath,
        controller,
        methodName,
        callback,
        ...address,
        hosts: [metadataOf<string | RegExp>(NEST_METADATA.host, controller) || []].flat(),
        options: this.syntax.optionsOf(callback),
        claim:
          selector === undefined
            ? this.undecorated
            : claimOf(selector, this.catalog, `@Version on ${label}`),
      };
    });
  }

  private addressOf(method: RequestMethod, parts: PathParts): EndpointAddress {
    const localPath = joinRoutePath(this.config, parts, method);
    const path = this.prefixedPathOf(method, parts);
    return {
      method: RequestMethod[method],
      controllerPath: parts.ctrlPath,
      methodPath: parts.methodPath,
      path: new PathPattern(this.syntax.normalizePath(path)),
      localPath,
      prefixLength:
        path === localPath ? 0 : tidyPath(this.config.getGlobalPrefix()).split('/').length - 1,
      pathWith: (segment) =>
        this.syntax.normalizePath(this.prefixedPathOf(method, { ...parts, segment })),
    };
  }

  private prefixedPathOf(method: RequestMethod, parts: PathParts): string {
    const globalPrefix = tidyPath(this.config.getGlobalPrefix());
    return joinRoutePath(this.config, { ...parts, globalPrefix }, method);
  }
}

function pathsOf(target: object): string[] {
  return [metadataOf<string | string[]>(NEST_METADATA.path, target) ?? []]
    .flat()
    .map((path) => (/^\{?\//.test(path) ? path : `/${path}`));
}
