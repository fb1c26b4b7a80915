import type {
  ApiChange,
  ChangeOptions,
  Class,
  DefaultChangedOptions,
  EndpointChangeOptions,
  EndpointMovedOptions,
  EnumValueAddedOptions,
  EnumValueRenamedOptions,
  ErrorsChangeOptions,
  FieldAddedOptions,
  FieldConvertedOptions,
  FieldMovedOptions,
  FieldNullableOptions,
  FieldRemovedOptions,
  FieldRenamedOptions,
  FieldRequiredOptions,
  HeaderRenamedOptions,
  ModelReshapedOptions,
  ModelType,
  ParameterRenamedOptions,
  ResponseWrappedOptions,
  RulesTightenedOptions,
} from './change-data.js';
import { type EnumType, enumValuesOf } from './enum-type.js';
import type { FieldName, FieldPath } from './field-name.js';

/** A model, or several where nothing links a derived class to its base. */
export type Models = ModelType | readonly ModelType[];

/**
 * What a version changed, for its `changes`. The code speaks the newest shape, and each declaration
 * migrates requests, responses, documents and messages. Name fields as that version spells them.
 */
export const Change = {
  /** A field has a new name. */
  fieldRenamed<Model extends Models>(
    model: Model,
    options: FieldRenamedOptions<FieldName<Model>>,
  ): ApiChange {
    return { ...options, kind: 'fieldRenamed', models: listOf(model) };
  },

  /** A field has moved into, out of or between nested objects. */
  fieldMoved<Model extends Models>(
    model: Model,
    options: FieldMovedOptions<FieldPath<Model>>,
  ): ApiChange {
    return { ...options, kind: 'fieldMoved', models: listOf(model) };
  },

  /** A field is new. Old versions neither show it nor take it. */
  fieldAdded<Model extends Models>(
    model: Model,
    field: FieldName<Model>,
    options: FieldAddedOptions = {},
  ): ApiChange {
    return { ...options, kind: 'fieldAdded', models: listOf(model), field };
  },

  /** A field is gone. Old responses still hold it, and old requests may still send it. */
  fieldRemoved(model: Models, field: string, options: FieldRemovedOptions): ApiChange {
    return { ...options, kind: 'fieldRemoved', models: listOf(model), field };
  },

  /** A field has another type, unit or format. */
  fieldConverted<Model extends Models>(
    model: Model,
    field: FieldName<Model>,
    options: FieldConvertedOptions,
  ): ApiChange {
    return { ...options, kind: 'fieldConverted', models: listOf(model), field };
  },

  /** An enum has a value that old clients do not know: wherever it is declared, or in one field. */
  enumValueAdded,

  /** A value of an enum has a new name: wherever it is declared, or in one field. */
  enumValueRenamed,

  /** A field that requests could leave out is now required. */
  fieldRequired<Model extends Models>(
    model: Model,
    field: FieldName<Model>,
    options: FieldRequiredOptions,
  ): ApiChange {
    return { ...options, kind: 'fieldRequired', models: listOf(model), field };
  },

  /** A field can now be `null`. */
  fieldNullable<Model extends Models>(
    model: Model,
    field: FieldName<Model>,
    options: FieldNullableOptions,
  ): ApiChange {
    return { ...options, kind: 'fieldNullable', models: listOf(model), field };
  },

  /** A field that a request leaves out has another default. */
  defaultChanged<Model extends Models>(
    model: Model,
    field: FieldName<Model>,
    options: DefaultChangedOptions,
  ): ApiChange {
    return { ...options, kind: 'defaultChanged', models: listOf(model), field };
  },

  /** A field has rules that old requests were not held to. */
  rulesTightened<Model extends Models>(
    model: Model,
    field: FieldName<Model>,
    options: RulesTightenedOptions,
  ): ApiChange {
    return { ...options, kind: 'rulesTightened', models: listOf(model), field };
  },

  /** Fields were split or joined. */
  modelReshaped<Old>(
    model: Models,
    options: Omit<ModelReshapedOptions<Old>, 'from'> & { from: ModelType<Old> },
  ): ApiChange {
    return {
      ...(options as ModelReshapedOptions<Old>),
      kind: 'modelReshaped',
      models: listOf(model),
    };
  },

  /** A handler has a new path or method. Older versions have it at the former one. */
  endpointMoved<Controller extends object>(
    controller: Class<Controller>,
    handler: keyof Controller & string,
    options: EndpointMovedOptions,
  ): ApiChange {
    return { ...options, kind: 'endpointMoved', controller, handler };
  },

  /** A handler's query parameter or header has a new name. */
  parameterRenamed<Controller extends object>(
    controller: Class<Controller>,
    handler: keyof Controller & string,
    options: ParameterRenamedOptions,
  ): ApiChange {
    return { ...options, kind: 'parameterRenamed', controller, handler };
  },

  /** A handler's response has an envelope, and the old body stands under one key of it. */
  responseWrapped<Controller extends object>(
    controller: Class<Controller>,
    handler: keyof Controller & string,
    options: ResponseWrappedOptions,
  ): ApiChange {
    return { ...options, kind: 'responseWrapped', controller, handler };
  },

  /** A header of requests or of responses has a new name, on every route. */
  headerRenamed(options: HeaderRenamedOptions): ApiChange {
    return { ...options, kind: 'headerRenamed' };
  },

  /** Anything else about one handler: a status, an error, a moved parameter. */
  endpoint<Controller extends object>(
    controller: Class<Controller>,
    handler: keyof Controller & string,
    options: EndpointChangeOptions,
  ): ApiChange {
    return { ...options, kind: 'endpoint', controller, handler };
  },

  /** The app's errors have another shape. */
  errors(options: ErrorsChangeOptions): ApiChange {
    return { ...options, kind: 'errors' };
  },

  /** Something works differently from this version on. Ask for it with `version.has(name)`. */
  behavior(name: string, options: ChangeOptions = {}): ApiChange {
    return { ...options, kind: 'behavior', name };
  },
};

// Editors complete an unfinished call by the first signature, and `Parameters<>` reads the last.

/** An enum field, or a list of them, has a value that old clients do not know. */
function enumValueAdded<Model extends Models>(
  model: Model,
  field: FieldName<Model>,
  options: EnumValueAddedOptions,
): ApiChange;
/** An enum has a value that old clients do not know, wherever exactly its values are declared. */
function enumValueAdded(enumType: EnumType, options: EnumValueAddedOptions): ApiChange;
/** An enum field, or a list of them, has a value that old clients do not know. */
function enumValueAdded(model: Models, field: string, options: EnumValueAddedOptions): ApiChange;
function enumValueAdded(...given: EnumArguments<EnumValueAddedOptions>): ApiChange {
  return { ...enumMembersOf(given), kind: 'enumValueAdded' };
}

/** A value of an enum field, or of a list of them, has a new name. */
function enumValueRenamed<Model extends Models>(
  model: Model,
  field: FieldName<Model>,
  options: EnumValueRenamedOptions,
): ApiChange;
/** A value of an enum has a new name, wherever exactly its values are declared. */
function enumValueRenamed(enumType: EnumType, options: EnumValueRenamedOptions): ApiChange;
/** A value of an enum field, or of a list of them, has a new name. */
function enumValueRenamed(
  model: Models,
  field: string,
  options: EnumValueRenamedOptions,
): ApiChange;
function enumValueRenamed(...given: EnumArguments<EnumValueRenamedOptions>): ApiChange {
  return { ...enumMembersOf(given), kind: 'enumValueRenamed' };
}

type EnumArguments<Options> = [EnumType, Options] | [Models, string, Options];

function enumMembersOf<Options>(
  given: EnumArguments<Options>,
): Options & { models: Class[]; field: string; enum?: unknown[] } {
  if (given.length === 2)
    return { ...given[1], models: [], field: '', enum: enumValuesOf(given[0]) };
  const [model, field, options] = given;
  return { ...options, models: listOf(model), field };
}

// The module puts a class in the place of each schema before it reads a change.
function listOf(model: Models): Class[] {
  return [model].flat() as Class[];
}
