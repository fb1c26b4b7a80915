const { join } = require('node:path');
const { compilerOptions } = require('../../tsconfig.json');

const root = join(__dirname, '..', '..');

// The package's own entries and its `.js` imports resolve to the TypeScript source.
module.exports = (request, options) => {
  const entry = compilerOptions.paths[request];
  if (entry) return join(root, entry[0]);
  const isOurs = request.startsWith('.') && !options.basedir.includes('node_modules');
  return options.defaultResolver(isOurs ? request.replace(/\.js$/, '') : request, options);
};
