const { join } = require('node:path');
const { compilerOptions } = require('../../tsconfig.json');

const root = join(__dirname, '..', '..');

// `NEST=10` takes Nest, and the adapters that go with it, from test/nest/10.
const nestFolder = process.env.NEST && join(root, 'test', 'nest', process.env.NEST);
const OF_NEST =
  /^(@nestjs\/(common|core|platform-\w+|testing|swagger|mapped-types)|express|fastify|@fastify\/static)($|\/)/;

// The package's own entries and its `.js` imports resolve to the TypeScript source.
module.exports = (request, options) => {
  const entry = compilerOptions.paths[request];
  if (entry) return join(root, entry[0]);
  if (nestFolder && OF_NEST.test(request) && !options.basedir.startsWith(nestFolder))
    return options.defaultResolver(request, { ...options, basedir: nestFolder });
  const isOurs = request.startsWith('.') && !options.basedir.includes('node_modules');
  return options.defaultResolver(
    isOurs ? request.replace(/\.js$/, '').replace(/\.cjs$/, '.cts') : request,
    options,
  );
};
