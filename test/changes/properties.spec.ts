import { Body, Controller, Get, Post } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import fc from 'fast-check';
import { Change } from 'nestjs-api-versioning';
import { boot, v } from '../support/app';
import { expectDocumented } from '../support/conformance';
import { documentsOf } from '../support/openapi';

// A tree of two models is changed at random, one plain step at a time. The library must agree with
// every step, however it fuses them.

const KINDS = ['rename', 'swap', 'add', 'remove', 'convert', 'reshape'];
const edit = fc.record({
  kind: fc.constantFrom(...KINDS),
  model: fc.constantFrom('Node', 'Leaf'),
  pick: fc.nat(20),
});
const histories = fc.array(fc.uniqueArray(edit, { maxLength: 2, selector: (it) => it.model }), {
  minLength: 1,
  maxLength: 8,
});

function classWith(name, fields, classes, type = { [name]: class {} }[name]) {
  for (const [field, kind] of Object.entries(fields)) {
    const options = {
      number: { type: Number },
      leaf: { type: () => classes.Leaf },
      nodes: { type: () => classes.Node, isArray: true },
    }[kind];
    ApiProperty(options)(type.prototype, field);
  }
  return type;
}

/** The sum of all numbers at any depth: it changes if a function is given another version's shape. */
const checksum = (value) =>
  typeof value === 'number'
    ? value
    : Object.entries(value).reduce((sum, [key, it]) => sum + key.length + checksum(it), 0);
const moved = (object, names) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [names[key] ?? key, value]));
const without = (object, name) =>
  Object.fromEntries(Object.entries(object).filter(([key]) => key !== name));

/** The change, the fields before it, and what it does to one object in each direction. */
function realize({ kind, model, pick }, fields, classes, fresh) {
  const type = classes[model];
  const names = Object.keys(fields);
  const numbers = names.filter((it) => fields[it] === 'number');
  const [name, other, number] = [
    names[pick % names.length],
    names[(pick + 1) % names.length],
    numbers[pick % numbers.length],
  ];
  const renaming = (map, changes) => {
    const back = Object.fromEntries(Object.entries(map).map(([to, from]) => [from, to]));
    return {
      changes,
      older: moved(fields, map),
      down: (it) => moved(it, map),
      up: (it) => moved(it, back),
    };
  };
  if (kind === 'swap' && name !== other) {
    return renaming({ [name]: other, [other]: name }, [
      Change.fieldRenamed(type, { from: other, to: name }),
      Change.fieldRenamed(type, { from: name, to: other }),
    ]);
  }
  if (kind === 'add' && numbers.length > 1) {
    return {
      changes: [Change.fieldAdded(type, number, { default: 7 })],
      older: without(fields, number),
      down: (it) => without(it, number),
      up: (it) => ({ ...it, [number]: 7 }),
    };
  }
  if (kind === 'remove') {
    const changes = [
      Change.fieldRemoved(type, fresh, { schema: { type: 'number' }, value: checksum }),
    ];
    return {
      changes,
      older: { ...fields, [fresh]: 'number' },
      down: (it, whole) => ({ ...it, [fresh]: checksum(whole) }),
      up: (it) => without(it, fresh),
    };
  }
  if (kind === 'convert') {
    const [up, down] = [(it) => (it - 1) / 2, (it) => it * 2 + 1];
    const changes = [Change.fieldConverted(type, number, { schema: { type: 'number' }, up, down })];
    return {
      changes,
      older: fields,
      down: (it) => ({ ...it, [number]: down(it[number]) }),
      up: (it) => ({ ...it, [number]: up(it[number]) }),
    };
  }
  const rename = renaming({ [name]: fresh }, [
    Change.fieldRenamed(type, { from: fresh, to: name }),
  ]);
  if (kind !== 'reshape') return rename;
  return {
    ...rename,
    changes: [
      Change.modelReshaped(type, {
        from: classWith(`Old${fresh}`, rename.older, classes),
        up: rename.up,
        down: rename.down,
      }),
    ],
  };
}

/** Applies one version to a tree: children first, by the fields of the side that it comes from. */
function walk(model, object, fields, steps, direction) {
  const children = Object.entries(object).map(([name, value]) => {
    const kind = fields[model][name];
    const inner = (type, it) => walk(type, it, fields, steps, direction);
    return [
      name,
      kind === 'leaf'
        ? inner('Leaf', value)
        : kind === 'nodes'
          ? value.map((it) => inner('Node', it))
          : value,
    ];
  });
  return (steps[model]?.[direction] ?? ((it) => it))(Object.fromEntries(children), object);
}

it(
  'any chain of changes over nested models gives the responses, requests and documents of its single steps',
  () =>
    fc.assert(
      fc.asyncProperty(
        histories,
        fc.constantFrom('express', 'fastify'),
        async (history, adapter) => {
          let fields = {
            Node: { a: 'number', b: 'number', leaf: 'leaf', children: 'nodes' },
            Leaf: { x: 'number', y: 'number' },
          };
          const classes = {};
          for (const name of ['Node', 'Leaf'])
            classes[name] = classWith(name, fields[name], classes);
          const node = (n, children) => ({
            a: n,
            b: n + 1,
            leaf: { x: n + 2, y: n + 3 },
            children,
          });
          const newest = node(1, [node(10, [node(20, [])]), node(30, [])]);

          // Newest first.
          const versions = [];
          let shape = newest;
          for (const [index, edits] of history.entries()) {
            const steps = Object.fromEntries(
              edits.map((it) => [
                it.model,
                realize(it, fields[it.model], classes, `${it.model}_${'z'.repeat(index)}`),
              ]),
            );
            const older = {
              Node: steps.Node?.older ?? fields.Node,
              Leaf: steps.Leaf?.older ?? fields.Leaf,
            };
            shape = walk('Node', shape, fields, steps, 'down');
            versions.push({
              steps,
              older,
              shape,
              changes: Object.values(steps).flatMap((it) => it.changes),
            });
            fields = older;
          }

          @Controller()
          class Tree {
            @Get() @ApiOkResponse({ type: classes.Node }) get() {
              return newest;
            }
            @Post() post(@Body() body) {
              return JSON.stringify(body);
            }
          }
          Reflect.defineMetadata('design:paramtypes', [classes.Node], Tree.prototype, 'post');
          const declared = [
            '0',
            ...versions
              .toReversed()
              .map(({ changes }, index) => ({ version: String(index + 1), changes })),
          ];
          const api = await boot(adapter, [Tree], { versions: declared });
          const documents = await documentsOf(api);

          for (const [index, { shape }] of versions.entries()) {
            const client = String(versions.length - index - 1);
            const answer = await api.get('/', v(client));
            expect(answer.body).toEqual(shape);
            expectDocumented(documents[client], '/', 'get', answer);
            const upgraded = versions
              .slice(0, index + 1)
              .reduceRight((it, { older, steps }) => walk('Node', it, older, steps, 'up'), shape);
            expect(JSON.parse((await api.post('/', shape, v(client))).text)).toEqual(upgraded);
          }
        },
      ),
      { seed: 20261218, numRuns: 30 },
    ),
  120_000,
);
