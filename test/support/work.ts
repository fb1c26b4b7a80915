import { Session } from 'node:inspector/promises';

/** Counts the calls of the library's functions during some work. Unlike time, that is the same in each run. */
export async function countingCalls(use) {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.startPreciseCoverage', { callCount: true });
  const take = async () => {
    const { result } = await session.post('Profiler.takePreciseCoverage');
    return result
      .filter(({ url }) => url.includes('/libs/api-versioning/src/'))
      .flatMap(({ functions }) => functions)
      .reduce((sum, { ranges }) => sum + ranges[0].count, 0);
  };
  const callsOf = async (work) => {
    await take();
    await work();
    return take();
  };
  try {
    return await use(callsOf);
  } finally {
    await session.post('Profiler.stopPreciseCoverage');
    session.disconnect();
  }
}
