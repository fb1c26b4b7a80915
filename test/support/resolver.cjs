const { join } = require('node:path');
const { compilerOptions } = require('../../tsconfig.json');

const root = join(__dirname, '..', '..');

// `NEST=10` takes the packages that test/nest/10 lists, and the adapters' own servers, from there.
const nestFolder = process.env.NEST && join(root, 'test', 'nest', process.env.NEST);
const replaced = nestFolder
  ? ['express', 'fastify', ...Object.keys(require(join(nestFolder, 'package.json')).dependencies)]
  : [];
const isReplaced = (request) =>
  replaced.some((name) => request === name || request.startsWith(`${name}/`));

// The package's own entries and its `.js` imports resolve to the TypeScript source.
module.exports = (request, options) => {
  const entry = compilerOptions.paths[request];
  if (entry) return join(root, entry[0]);
  // The tools that validate documents in tests need an Ajv of their own choice.
  const isToolsAjv = request.startsWith('ajv') && options.basedir.includes('node_modules');
  if (isReplaced(request) && !isToolsAjv && !options.basedir.startsWith(nestFolder))
    return options.defaultResolver(request, { ...options, basedir: nestFolder });
  const isOurs = request.startsWith('.') && !options.basedir.includes('node_modules');
  return options.defaultResolver(
    isOurs ? request.replace(/\.js$/, '').replace(/\.cjs$/, '.cts') : request,
    options,
  );
};
