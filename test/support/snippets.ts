import * as nest from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import { transformSync } from '@swc/core';
import * as versioning from 'nestjs-api-versioning';
import { codeBlocks } from './markdown';

/** Runs the TypeScript block of a page that holds `marker`, and gives back what it declares. */
export function runSnippet(page, marker, given = {}) {
  const blocks = codeBlocks(page, 'ts').filter((code) => code.includes(marker));
  expect(blocks).toHaveLength(1);
  const names = [...blocks[0].matchAll(/^(?:const|class) (\w+)/gm)].map(([, name]) => name);
  const { code } = transformSync(blocks[0], {
    isModule: false,
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    },
  });
  const scope = { ...nest, ...swagger, ...versioning, ...given };
  delete scope.default;
  return new Function(...Object.keys(scope), `{ ${code}\nreturn { ${names} }; }`)(
    ...Object.values(scope),
  );
}
