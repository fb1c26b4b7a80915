import type { Class } from '../declaration/change-data.js';
import type { ChangeList } from '../declaration/change-list.js';
import type { History } from '../history/history.js';
import type { TypeGraph } from '../history/type-graph.js';
import type { BaseFinder } from '../readers/base-finder.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ClassTools } from '../readers/class-tools.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import type { Matcher } from './matcher.js';

/** What is known of an app's models and their changes. The mappers and the validation work from it. */
export interface ModelParts {
  readonly changes: ChangeList;
  /** The classes that changes name. */
  readonly changed: ReadonlySet<Class>;
  readonly tools: ClassTools;
  readonly classFields: ClassFields;
  readonly registry: ModelRegistry;
  readonly baseFinder: BaseFinder;
  readonly history: History;
  readonly graph: TypeGraph;
  readonly matcher: Matcher;
}
