import config from '../../jest.config.js';

export default {
  ...config,
  rootDir: '../..',
  testRegex: '/test/package/[^/]+\\.spec\\.ts$',
  testPathIgnorePatterns: [],
};
