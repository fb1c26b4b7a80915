import { Session } from 'node:inspector/promises';

// With `--coverage`, each statement calls such a function.
const COVERAGE_COUNTER = /^cov_/;

/** Counts the calls of the library's functions during some work. Unlike time, that is the same in each run. */
export async function countingCalls(use) {
  const session = new Session();
  session.connect();
  // Counting keeps all scripts alive, and would go through those of the specs that ran in this process before.
  await session.post('HeapProfiler.collectGarbage');
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true });
  const take = async () => {
    const { result } = await session.post('Profiler.takePreciseCoverage');
    return result
      .filter(({ url }) => url.includes('/libs/api-versioning/src/'))
      .flatMap(({ functions }) => functions)
      .filter(({ functionName }) => !COVERAGE_COUNTER.test(functionName))
      .reduce((sum, { ranges }) => sum + ranges[0].count, 0);
  };
  // Each reading goes through all scripts of the process, so one ends a piece of work and begins the next.
  const callsOf = async (...pieces) => {
    await take();
    const counts = [];
    for (const work of pieces) {
      await work();
      counts.push(await take());
    }
    return counts;
  };
  try {
    return await use(callsOf);
  } finally {
    await session.post('Profiler.stopPreciseCoverage');
    session.disconnect();
  }
}
