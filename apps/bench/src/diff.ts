import { diffDocuments } from 'nestjs-api-versioning/contract';
import { summary } from './statistics.js';

const SCHEMAS = 200;

function documentWith(className: string, changedEvery: number): object {
  const ref = (index: number): object => ({
    $ref: `#/components/schemas/${className}${index % SCHEMAS}`,
  });
  const content = (index: number): object => ({
    content: { 'application/json': { schema: ref(index) } },
  });
  const schemas = Array.from({ length: SCHEMAS }, (_, index): [string, object] => {
    const links = [1, 7, 31, 63, 101].map((step): [string, object] => [
      `link${step}`,
      step > 31 ? { type: 'array', items: ref(index + step) } : ref(index + step),
    ]);
    const id = { type: (index + 1) % changedEvery === 0 ? 'string' : 'integer' };
    return [
      className + index,
      {
        type: 'object',
        required: ['id'],
        properties: { id, [`name${index}`]: { type: 'string' }, ...Object.fromEntries(links) },
      },
    ];
  });
  const paths = Array.from({ length: 1000 }, (_, index): [string, object] => [
    `/things${index}`,
    { post: { requestBody: content(index), responses: { 200: content(index + 3) } } },
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'Large', version: '1' },
    paths: Object.fromEntries(paths),
    components: { schemas: Object.fromEntries(schemas) },
  };
}

/** Times the diff of 1,000 operations over 200 schemas that all reach each other and are all renamed. */
export function measureDiff(): string {
  const lines = [Infinity, 20].map((changedEvery) => {
    const [before, after] = [documentWith('Old', Infinity), documentWith('New', changedEvery)];
    let found = 0;
    const times = Array.from({ length: 7 }, () => {
      const start = performance.now();
      found = diffDocuments(before, after).changes.length;
      return performance.now() - start;
    });
    return `Diff with ${SCHEMAS / changedEvery} schemas changed: ${summary(times, 0)} ms, ${found} changes reported`;
  });
  return lines.join('\n');
}
