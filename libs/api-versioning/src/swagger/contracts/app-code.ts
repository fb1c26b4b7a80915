import {
  type ChangeSummary,
  type FieldLocation,
  FieldLocator,
  recordOf,
  schemaNameOfClass,
  summarize,
} from '../../changes/index.js';
import type { VersioningCore } from '../../versioning-core.js';
import type { ServedEndpoint } from '../scan-batches.js';

/** A field as the document of a version has it. */
export interface DocumentedField {
  readonly version: string;
  /** Like `GET /books/{id}`. */
  readonly operation: string;
  /** It is `body`, the place of a parameter, or the status of a response. */
  readonly part: string;
  readonly path: readonly string[];
  /** The name of the schema that has the field. */
  readonly owner?: string;
}

/** Tells `check` what the code calls the things in the documents, for its advice. */
export class AppCode {
  private readonly locator: FieldLocator;

  constructor(
    private readonly core: VersioningCore,
    private readonly servedAs: (version: string, operation: string) => ServedEndpoint | undefined,
  ) {
    this.locator = new FieldLocator(core.models);
  }

  /** The handler of an operation. Its `path` lacks the global prefix and the version. */
  handlerOf(
    version: string,
    operation: string,
  ): { controller: string; method: string; path: string } | undefined {
    const endpoint = this.servedAs(version, operation)?.endpoint;
    if (!endpoint) return undefined;
    const { controller, methodName, localPath } = endpoint;
    return { controller: controller.name, method: methodName, path: localPath };
  }

  /** Where today's code has a field. A parameter that is in no class has no such place. */
  locate({ version, operation, part, path, owner }: DocumentedField): FieldLocation | undefined {
    const { registry } = this.core.models;
    const types = this.servedAs(version, operation)?.types;
    if (!types || ['path', 'header', 'cookie'].includes(part)) return undefined;
    const { index } = this.core.catalog.require(version, 'the documents');
    const root =
      part === 'body' || part === 'query' ? types[part] : types.responseFor(Number(part));
    const found = this.locator.locate(root, path, index);
    if (found || owner === undefined) return found;
    // The path is of no use under a union, or where an envelope has come since.
    const named = registry.classNamed(owner, types.classes(this.core.models.graph));
    return named && this.locator.locate(registry.modelOf(named), path.slice(-1), index);
  }

  /** The classes that some operations use, each as its name and the names of its bases. */
  classesOf(version: string, operations: readonly string[]): string[][] {
    const { graph } = this.core.models;
    const used = operations.flatMap(
      (own) => this.servedAs(version, own)?.types.classes(graph) ?? [],
    );
    return [...new Set(used)].map((type) => this.locator.baseNamesOf(type));
  }

  /** Whether the app has a class or a schema of that name. */
  hasModel(name: string): boolean {
    return !!this.core.models.registry.classNamed(name, []);
  }

  /** The rules of a model's field in a version, if the app has that field. */
  rulesOf(version: string, model: string, field: string): readonly string[] | undefined {
    const { registry, history } = this.core.models;
    const { index } = this.core.catalog.require(version, 'the documents');
    const type = registry.classNamed(model, []);
    return type && history.fieldsAt(registry.modelOf(type), index).get(field)?.rules;
  }

  /** A version's changes to models, each with all the classes that it reaches, shown or not. */
  modelChangesOf(version: string): ChangeSummary[] {
    const { index } = this.core.catalog.require(version, 'the documents');
    const own = this.core.changes.ofModels.filter((declared) => declared.version === index);
    return own.map(({ change }) => {
      const classes = change.models.flatMap((type) => this.locator.derivedFrom(type));
      return {
        ...summarize(change, { models: classes.map(schemaNameOfClass) }),
        ...recordOf(change),
      };
    });
  }
}
