// Generates models, histories and values, and knows what each change does to an object on its own.
import { ApiProperty, getSchemaPath } from '@nestjs/swagger';
import fc from 'fast-check';
import { Change } from 'nestjs-api-versioning';
import { z } from 'zod';

const MODELS = ['Node', 'Branch', 'Leaf'];
const STATES = ['s0', 's1', 's2', 's3'];

/** A field is `{ kind }`, with `of` for the model that it holds, `values` for an enum and `fields` for a box. */
const fieldIn = (model) => {
  const below = MODELS.slice(MODELS.indexOf(model) + 1);
  return fc.oneof(
    fc.constantFrom(
      { kind: 'number' },
      { kind: 'optional' },
      { kind: 'maybe' },
      { kind: 'enum', values: STATES },
    ),
    fc.record({ kind: fc.constantFrom('list', 'map', 'nullable'), of: fc.constantFrom(...MODELS) }),
    ...(below.length > 0
      ? [fc.record({ kind: fc.constant('one'), of: fc.constantFrom(...below) })]
      : []),
  );
};

/** The fields of each model. They share names, so that keys cannot tell one from another. */
export const models = fc.record(
  Object.fromEntries(
    MODELS.map((model, index) => [
      model,
      fc.array(fieldIn(model), { minLength: 1, maxLength: 4 }).map((fields) => ({
        total: { kind: 'number' },
        count: { kind: 'number' },
        data: { kind: 'box', fields: { total: { kind: 'number' }, size: { kind: 'optional' } } },
        ...(index < 2 && { next: { kind: 'one', of: MODELS[index + 1] } }),
        ...Object.fromEntries(
          fields.map((it, at) => [['status', 'message', 'items', 'meta'][at], it]),
        ),
      })),
    ]),
  ),
);

const edit = fc.record({
  kind: fc.constantFrom(
    'rename',
    'swap',
    'add',
    'remove',
    'convert',
    'value',
    'reshape',
    'revalue',
    'require',
    'nullable',
    'default',
    'feed',
    'load',
    'moveIn',
    'moveOut',
  ),
  model: fc.constantFrom(...MODELS),
  pick: fc.nat(20),
  order: fc.nat(20),
  undoesAll: fc.boolean(),
});

/** The edits of each version, newest first. */
export const histories = fc.array(fc.array(edit, { maxLength: 6 }), { minLength: 1, maxLength: 6 });

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, it]) => [key, map(it, key)]));
const moved = (object, names) =>
  Object.fromEntries(Object.entries(object).map(([key, it]) => [names[key] ?? key, it]));
const without = (object, name) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => key !== name));
const altered = (name, alter) => (object) =>
  mapValues(object, (it, key) => (key === name ? alter(it) : it));

/** The sum of all numbers at any depth: it changes if a function is given another version's shape. */
const checksum = (value) =>
  typeof value === 'number'
    ? value
    : Object.entries(value ?? {}).reduce(
        (sum, [key, it]) =>
          sum + key.length + (typeof it === 'string' ? it.charCodeAt(1) : checksum(it)),
        0,
      );

/** A value of a model, made of a stream of random numbers. */
export function valueOf(model, fields, random, depth = 0) {
  const roll = (sides) => random.next().value % sides;
  const inner = (of) => valueOf(of, fields, random, depth + 1);
  const some = (of) => Array.from({ length: depth < 2 ? roll(3) : 0 }, () => inner(of));
  const makers = {
    number: () => roll(100),
    optional: () => (roll(2) ? roll(100) : undefined),
    maybe: () => (roll(2) ? roll(100) : null),
    box: ({ fields: own }) => valueOf('box', { ...fields, box: own }, random, depth),
    enum: ({ values }) => values[roll(values.length)],
    one: ({ of }) => inner(of),
    nullable: ({ of }) => some(of)[0] ?? null,
    list: ({ of }) => some(of),
    map: ({ of }) => Object.fromEntries(some(of).map((it, at) => [['total', 'count'][at], it])),
  };
  return JSON.parse(JSON.stringify(mapValues(fields[model], (field) => makers[field.kind](field))));
}

/** The two ways to describe models. `all` gives one for each, and `one` gives another, for a reshaping's `from`. */
export const READERS = {
  classes: {
    all(fields) {
      const classes = mapValues(fields, (_, name) => ({ [name]: class {} })[name]);
      for (const name of MODELS) declare(classes[name], fields[name], classes);
      return classes;
    },
    one: (name, fields, classes) => declare({ [name]: class {} }[name], fields, classes),
  },
  zod: {
    all(fields) {
      const schemas = {};
      for (const id of MODELS) schemas[id] = schemaOf(fields[id], schemas).meta({ id });
      return schemas;
    },
    one: (_name, fields, schemas) => schemaOf(fields, schemas),
  },
};

function schemaOf(fields, schemas) {
  const makers = {
    number: () => z.number(),
    optional: () => z.number().optional(),
    maybe: () => z.number().nullable(),
    enum: ({ values }) => z.enum(values),
    box: (field) => schemaOf(field.fields, schemas),
    one: ({ of }) => z.lazy(() => schemas[of]),
    nullable: (field) => makers.one(field).nullable(),
    list: (field) => z.array(makers.one(field)),
    map: (field) => z.record(z.string(), makers.one(field)),
  };
  return z.object(mapValues(fields, (field) => makers[field.kind](field)));
}

function declare(type, fields, classes) {
  for (const [name, { kind, of, values, fields: own }] of Object.entries(fields)) {
    const boxName = `${type.name}_${name}`;
    const box = own && declare({ [boxName]: class {} }[boxName], own, classes);
    const ref = of && { $ref: getSchemaPath(classes[of]) };
    const options = {
      number: { type: Number },
      optional: { type: Number, required: false },
      maybe: { type: Number, nullable: true },
      box: { type: () => box },
      enum: { enum: values },
      one: { type: () => classes[of] },
      nullable: { type: Object, anyOf: [ref, { enum: [null] }] },
      list: { type: () => classes[of], isArray: true },
      map: { type: 'object', additionalProperties: ref },
    }[kind];
    ApiProperty(options)(type.prototype, name);
  }
  return type;
}

/** One change: what it does to the fields, and to one object in each direction. */
function realize({ kind, pick }, type, free, fresh) {
  const of = (...kinds) => Object.keys(free).filter((it) => kinds.includes(free[it].kind));
  const one = (names, offset = 0) => names[(pick + offset) % names.length];
  const [name, other, number, state] = [
    one(Object.keys(free)),
    one(Object.keys(free), 1),
    one(of('number', 'optional')),
    one(of('enum')),
  ];
  const renaming = (names) => {
    const back = Object.fromEntries(Object.entries(names).map(([to, from]) => [from, to]));
    return {
      takes: Object.keys(names),
      changes: Object.entries(names).map(([to, from]) => Change.fieldRenamed(type, { from, to })),
      older: (it) => moved(it, names),
      down: (it) => moved(it, names),
      up: (it) => moved(it, back),
    };
  };
  if (kind === 'remove') {
    return {
      takes: [],
      changes: [Change.fieldRemoved(type, fresh, { schema: { type: 'number' }, value: checksum })],
      older: (it) => ({ ...it, [fresh]: { kind: 'number' } }),
      down: (it, whole) => ({ ...it, [fresh]: checksum(whole) }),
      up: (it) => without(it, fresh),
    };
  }
  const retyped = (field, change, members) => ({
    takes: [field],
    changes: [change],
    older: (it) => it,
    down: (it) => it,
    up: (it) => it,
    ...members,
  });
  const [required, optional, maybe, box] = ['number', 'optional', 'maybe', 'box'].map((it) =>
    one(of(it)),
  );
  const schema = { type: 'number' };
  if (kind === 'load') {
    const load = (all) => Promise.resolve(all.map(checksum));
    return {
      ...realize({ kind: 'remove', pick }, type, free, fresh),
      changes: [Change.fieldRemoved(type, fresh, { schema, load })],
    };
  }
  if (kind === 'feed' && required) {
    const up = (value, whole) => ({ [required]: value + whole[required] });
    return retyped(required, Change.fieldRemoved(type, fresh, { schema, value: 1, up }), {
      older: (it) => ({ ...it, [fresh]: { kind: 'number' } }),
      down: (it) => ({ ...it, [fresh]: 1 }),
      up: (it) => ({ ...without(it, fresh), ...up(it[fresh], it) }),
    });
  }
  if (kind === 'require' && required)
    return retyped(required, Change.fieldRequired(type, required, { default: 3 }), {
      older: altered(required, () => ({ kind: 'optional' })),
      up: (it) => ({ [required]: 3, ...it }),
    });
  if (kind === 'default' && optional)
    return retyped(optional, Change.defaultChanged(type, optional, { from: 5 }), {
      up: (it) => ({ [optional]: 5, ...it }),
    });
  if (kind === 'nullable' && maybe)
    return retyped(
      maybe,
      Change.fieldNullable(type, maybe, { fallback: pick % 2 ? checksum : 0 }),
      {
        older: altered(maybe, () => ({ kind: 'number' })),
        down: (it, whole) => ({ ...it, [maybe]: it[maybe] ?? (pick % 2 ? checksum(whole) : 0) }),
      },
    );
  if (kind === 'revalue' && state) {
    const to = one(free[state].values);
    const down = (it) => (it === to ? fresh : it);
    return retyped(state, Change.enumValueRenamed(type, state, { from: fresh, to }), {
      older: altered(state, (it) => ({ ...it, values: it.values.map(down) })),
      down: altered(state, down),
      up: altered(state, (it) => (it === fresh ? to : it)),
    });
  }
  if (kind === 'moveIn' && box) {
    const leaf = one(Object.keys(free[box].fields));
    const isLast = Object.keys(free[box].fields).length === 1;
    const flat = (it, inner, rest) => ({
      ...without(it, box),
      ...(!isLast && { [box]: rest }),
      ...(leaf in inner && { [fresh]: inner[leaf] }),
    });
    if (free[box].fields[leaf].kind === 'number' || !isLast)
      return retyped(box, Change.fieldMoved(type, { from: fresh, to: `${box}.${leaf}` }), {
        older: (it) =>
          flat(it, it[box].fields, { ...it[box], fields: without(it[box].fields, leaf) }),
        down: (it) => flat(it, it[box], without(it[box], leaf)),
        up: (it) => ({
          ...without(it, fresh),
          [box]: { ...it[box], ...(fresh in it && { [leaf]: it[fresh] }) },
        }),
      });
  }
  if (kind === 'moveOut' && required) {
    const holder = (pick % 2 && box) || fresh;
    const leaf = `${fresh}_leaf`;
    return retyped(required, Change.fieldMoved(type, { from: `${holder}.${leaf}`, to: required }), {
      takes: [required, holder],
      older: (it) => ({
        ...without(it, required),
        [holder]: { kind: 'box', fields: { ...it[holder]?.fields, [leaf]: it[required] } },
      }),
      down: (it) => ({
        ...without(it, required),
        [holder]: { ...it[holder], [leaf]: it[required] },
      }),
      up: (it) => ({
        ...without(it, holder),
        ...(holder !== fresh && { [holder]: without(it[holder], leaf) }),
        [required]: it[holder][leaf],
      }),
    });
  }
  if (kind === 'add' && of('number').length > 1) {
    const added = one(of('number'));
    return {
      takes: [added],
      changes: [Change.fieldAdded(type, added, { default: 7 })],
      older: (it) => without(it, added),
      down: (it) => without(it, added),
      up: (it) => ({ ...it, [added]: 7 }),
    };
  }
  if (kind === 'convert' && number) {
    const [up, down] = [(it) => (it - 1) / 2, (it) => it * 2 + 1];
    const changes = [Change.fieldConverted(type, number, { schema: { type: 'number' }, up, down })];
    return {
      takes: [number],
      changes,
      older: (it) => it,
      down: altered(number, down),
      up: altered(number, up),
    };
  }
  if (kind === 'value' && free[state]?.values.length > 1) {
    const [fallback, value] = free[state].values.slice(-2);
    return {
      takes: [state],
      changes: [Change.enumValueAdded(type, state, { value, fallback })],
      older: altered(state, (it) => ({ ...it, values: it.values.slice(0, -1) })),
      down: altered(state, (it) => (it === value ? fallback : it)),
      up: (it) => it,
    };
  }
  if (kind === 'swap' && name !== other) return renaming({ [name]: other, [other]: name });
  return name && renaming({ [name]: fresh });
}

/** One version's steps for one model. No two touch the same field. */
function stepsOf(edits, model, fields, classes, version, reader) {
  const steps = [];
  let free = fields;
  let reshape = edits.find(({ kind }) => kind === 'reshape');
  for (const [at, edit] of edits.entries()) {
    const kind =
      edit.kind === 'reshape' || (reshape && /swap|move|feed|nullable/.test(edit.kind))
        ? 'rename'
        : edit.kind;
    const step = realize({ ...edit, kind }, classes[model], free, `${model}${version}_${at}`);
    if (!step) continue;
    steps.push({ ...step, edit });
    free = step.takes.reduce(without, free);
  }
  reshape = steps.find(({ edit }) => edit === reshape);
  if (!reshape) return steps;
  const undone = (reshape.edit.undoesAll ? steps : [reshape]).reduce(
    (it, { older }) => older(it),
    fields,
  );
  const from = reader.one(`Old${model}${version}`, undone, classes);
  reshape.changes = [
    Change.modelReshaped(classes[model], { from, up: reshape.up, down: reshape.down }),
  ];
  return steps;
}

/** The versions of a history, newest first: their changes in any order, and the oracle for each. */
export function versionsOf(history, newest, classes, reader) {
  let fields = newest;
  return history.map((edits, version) => {
    const newer = fields;
    const steps = mapValues(newer, (own, model) =>
      stepsOf(
        edits.filter((it) => it.model === model),
        model,
        own,
        classes,
        version,
        reader,
      ),
    );
    const older = (fields = mapValues(newer, (own, model) =>
      steps[model].reduce((it, step) => step.older(it), own),
    ));
    return {
      older,
      changes: Object.values(steps)
        .flat()
        .toSorted((a, b) => a.edit.order - b.edit.order)
        .flatMap((it) => it.changes),
      down: (value) => walk('Node', value, newer, steps, 'down'),
      up: (value) => walk('Node', value, older, steps, 'up'),
    };
  });
}

// Children first, by the fields of the side that the object comes from; then one change at a time.
function walk(model, object, fields, steps, direction) {
  const children = mapValues(object, (value, name) => {
    const { kind, of } = fields[model][name];
    const inner = (it) => walk(of, it, fields, steps, direction);
    if (!of || value === null) return value;
    return kind === 'list'
      ? value.map(inner)
      : kind === 'map'
        ? mapValues(value, inner)
        : inner(value);
  });
  return steps[model].reduce((it, step) => step[direction](it, object), children);
}
