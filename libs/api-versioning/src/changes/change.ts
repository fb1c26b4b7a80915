import type {
  ApiChange,
  ChangeOptions,
  Class,
  EndpointChangeOptions,
  EnumValueAddedOptions,
  ErrorsChangeOptions,
  FieldAddedOptions,
  FieldConvertedOptions,
  FieldRemovedOptions,
  FieldRenamedOptions,
  ModelReshapedOptions,
  ParameterRenamedOptions,
} from './change-data.js';

/** A model, or several where nothing links a derived class to its base. */
export type Models = Class | readonly Class[];

/**
 * What a version changed, for its `changes`. The code speaks the newest shape, and each declaration
 * migrates requests, responses, documents and messages. Name fields as that version spells them.
 */
export const Change = {
  /** A field has a new name. */
  fieldRenamed(model: Models, options: FieldRenamedOptions): ApiChange {
    return { ...options, kind: 'fieldRenamed', models: [model].flat() };
  },

  /** A field is new. Old versions neither show it nor take it. */
  fieldAdded(model: Models, field: string, options: FieldAddedOptions = {}): ApiChange {
    return { ...options, kind: 'fieldAdded', models: [model].flat(), field };
  },

  /** A field is gone. Old responses still hold it, and old requests may still send it. */
  fieldRemoved(model: Models, field: string, options: FieldRemovedOptions): ApiChange {
    return { ...options, kind: 'fieldRemoved', models: [model].flat(), field };
  },

  /** A field has another type, unit or format. */
  fieldConverted(model: Models, field: string, options: FieldConvertedOptions): ApiChange {
    return { ...options, kind: 'fieldConverted', models: [model].flat(), field };
  },

  /** An enum field, or a list of them, has a value that old clients do not know. */
  enumValueAdded(model: Models, field: string, options: EnumValueAddedOptions): ApiChange {
    return { ...options, kind: 'enumValueAdded', models: [model].flat(), field };
  },

  /** Fields were split, joined or moved. */
  modelReshaped<Old>(model: Models, options: ModelReshapedOptions<Old>): ApiChange {
    return { ...options, kind: 'modelReshaped', models: [model].flat() };
  },

  /** A handler's query parameter or header has a new name. */
  parameterRenamed<Controller extends object>(
    controller: Class<Controller>,
    handler: keyof Controller & string,
    options: ParameterRenamedOptions,
  ): ApiChange {
    return { ...options, kind: 'parameterRenamed', controller, handler };
  },

  /** Anything else about one handler: an envelope, a status, a moved parameter. */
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
