import fc from 'fast-check';
import { ADAPTERS } from '../support/app';
import { startPlanned } from './differential/apps';
import { movedPlan, neverMoved, writtenByHand } from './differential/moves';
import { requestPlan, targetOf } from './differential/plans';

// A longer run: DIFFERENTIAL_APPS=400 DIFFERENTIAL_SEED=2 npx jest differential
const APPS = Number(process.env.DIFFERENTIAL_APPS ?? 10);
const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const REQUESTS = 40;

jest.setTimeout(APPS * 20_000);

// A moved handler answers with the status of its present method, and a POST's is 201.
const viewOf = ({ status, version, answer, guards, hooks, ran }) => ({
  status: status === 201 ? 200 : status,
  version,
  answer,
  guards: answer && guards,
  hooks: answer && hooks,
  ran: answer && [...new Set(ran)],
});

/** The mounts that a request for an old path gets round; `undefined` if it is not for the moved handler. */
async function bypassedBy(request, old, plan, unmoved, mode) {
  const version = old.version ?? request.version;
  const [former, present] = [plan.places[version], plan.places['3']];
  if (old.answer?.id !== '0.0' || !former || !request.path.startsWith(former.base)) return;
  const path = `${present.base}/${request.path.slice(former.base.length)}`;
  const isSameMethod = former.method === present.method;
  const method = isSameMethod ? request.method : present.method.replace('ALL', 'PUT');
  for (const prefix of new Set([plan.prefix, ''])) {
    const same = { ...request, prefix, method, path: path.split('/').filter(Boolean).join('/') };
    const now = await unmoved.ask(targetOf(same, mode !== 'header'));
    if (now.answer?.id === '0.0') return now.ran.filter((mount) => !old.ran.includes(mount));
  }
}

describe.each(ADAPTERS)('a moved endpoint in generated %s apps', (adapter) => {
  it.each(['header', 'strict', 'plain'])(
    'under a %s source, is served as if written by hand, and gets round no middleware',
    async (mode) => {
      const counts = { started: 0, stopped: 0, stoppedWithCause: 0, compared: 0, atOldPath: 0 };
      const plans = fc.sample(movedPlan(adapter), { seed: SEED, numRuns: APPS * 4 });
      for (const [index, plan] of plans.entries()) {
        if (counts.started + counts.stopped === APPS) break;
        const byHand = writtenByHand(plan);
        const apps = [];
        for (const variant of [byHand, neverMoved(plan), plan])
          apps.push(await startPlanned(adapter, variant, { ours: mode }));
        const [oracle, unmoved, moved] = apps;
        let request;
        try {
          if (oracle.error || unmoved.error) continue;
          if (moved.error) expect(moved.error.message).toMatch(/would get round it/);
          counts[moved.error ? 'stopped' : 'started']++;
          const oldPaths = { ...byHand, controllers: byHand.controllers.slice(-1) };
          const requests = [byHand, oldPaths].flatMap((aim) =>
            fc.sample(requestPlan(aim), { seed: SEED + index, numRuns: REQUESTS / 2 }),
          );
          for (request of requests) {
            const target = targetOf(request, mode !== 'header');
            const expected = await oracle.ask(target);
            const isPlain = request.spelling === 'plain';
            const bypassed = isPlain && (await bypassedBy(request, expected, plan, unmoved, mode));
            if (moved.error) {
              if (!bypassed?.length) continue;
              counts.stoppedWithCause++;
              break;
            }
            expect(viewOf(await moved.ask(target))).toEqual(viewOf(expected));
            counts.compared++;
            if (!bypassed) continue;
            expect(bypassed).toEqual([]);
            counts.atOldPath++;
          }
        } catch (error) {
          error.message += `\n\napp ${index}: ${JSON.stringify(plan)}\nrequest: ${JSON.stringify(request)}`;
          throw error;
        } finally {
          await Promise.all(apps.map((app) => app.close?.()));
        }
      }
      if (process.env.DIFFERENTIAL_APPS)
        process.stderr.write(`${adapter}, ${mode}: ${JSON.stringify(counts)}\n`);
      expect(counts.atOldPath).toBeGreaterThan(APPS);
    },
  );
});
