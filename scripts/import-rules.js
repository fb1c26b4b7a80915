// ESLint rules for the shape of the source. Imports of types count too: they tie files together just the same.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const fileOf = (from, specifier) => resolve(dirname(from), specifier.replace(/js$/, 'ts'));

/** Calls `check` with each of a file's own imports, and reports what it returns. */
function eachImport(context, check) {
  const visit = ({ source }) => {
    if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
    const message = check(fileOf(context.filename, source.value));
    if (message) context.report({ node: source, message });
  };
  return {
    ImportDeclaration: visit,
    ImportExpression: visit,
    ExportAllDeclaration: visit,
    ExportNamedDeclaration: visit,
  };
}

const known = new Map();

function importsOf(file) {
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (known.get(file)?.text !== text) {
    const imports = ts
      .preProcessFile(text)
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => fileOf(file, fileName));
    known.set(file, { text, imports });
  }
  return known.get(file).imports;
}

function wayTo(goal, file, seen) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const way = wayTo(goal, next, seen);
    if (way) return [file, ...way];
  }
  return undefined;
}

export default {
  rules: {
    'no-circle': {
      create(context) {
        const seen = new Set();
        return eachImport(context, (file) => {
          const way = wayTo(context.filename, file, seen);
          const names = way?.map((it) => relative(dirname(context.filename), it));
          return names && `This import closes a circle: ${names.join(' → ')}.`;
        });
      },
    },
    // A folder that has an order of its own, and that all others reach through its index.
    'inner-layers': {
      meta: { schema: [{ type: 'string' }, { type: 'array' }] },
      create(context) {
        const [root, layers] = context.options;
        const layerOf = (file) => relative(root, file).split(sep)[0];
        const own = layerOf(context.filename);
        return eachImport(context, (file) => {
          const other = layerOf(file);
          if (other === '..') return false;
          if (own === '..')
            return other !== 'index.ts' && `Import this from the index of ${basename(root)}.`;
          if (!layers.includes(other) || !layers.includes(own))
            return 'This folder is in no list of layers.';
          return (
            layers.indexOf(other) > layers.indexOf(own) && `${own} may not import from ${other}.`
          );
        });
      },
    },
    layers: {
      meta: { schema: [{ type: 'string' }, { type: 'array' }] },
      create(context) {
        const [root, layers] = context.options;
        const layerOf = (file) => {
          const [folder, ...rest] = relative(root, file).split(sep);
          return rest.length > 0 ? folder : 'the root';
        };
        const rankOf = (layer) => layers.indexOf(layer);
        const own = layerOf(context.filename);
        return eachImport(context, (file) => {
          const other = layerOf(file);
          // The last layer reads snapshots with another library of the package.
          if (other === '..' && own === layers.at(-1)) return false;
          if (rankOf(other) < 0 || rankOf(own) < 0) return 'This folder is in no list of layers.';
          return rankOf(other) > rankOf(own) && `${own} may not import from ${other}.`;
        });
      },
    },
  },
};
