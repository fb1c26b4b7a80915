import { expectOptions, expectText, SetupError, show } from '../support/setup-error.js';
import { type Moment, parseMoment, parseOptionalMoment, toIso } from './moment.js';

/** Where a version or an endpoint stands at a moment. */
export type VersionState = 'beta' | 'stable' | 'deprecated' | 'sunset';

/** A planned outage ahead of a sunset, which makes the remaining clients notice. */
export interface Brownout {
  /** The first instant of the outage. */
  from: Moment;
  /** The instant at which service resumes. */
  to: Moment;
}

/** The end of life of a version or an endpoint. */
export interface ScheduleOptions {
  /** Deprecated from this instant. The `Deprecation` header announces it beforehand. */
  deprecatedAt?: Moment;
  /** Refused with 410 from this instant. */
  sunsetAt?: Moment;
  /** A page about the deprecation, sent as `Link: <…>; rel="deprecation"`. */
  link?: string;
  /** What to use instead: a declared version or a URL. By default, the next stable version. */
  successor?: string;
  /** Windows in which requests are refused with 410 and `Retry-After`. */
  brownouts?: readonly Brownout[];
}

/** The keys of `ScheduleOptions`. */
export const SCHEDULE_KEYS = ['deprecatedAt', 'sunsetAt', 'link', 'successor', 'brownouts'];

/** `ScheduleOptions`, checked, with times in milliseconds. */
export interface Schedule {
  readonly deprecatedAt?: number;
  readonly sunsetAt?: number;
  readonly link?: string;
  readonly successor?: string;
  readonly brownouts: readonly { readonly from: number; readonly to: number }[];
}

/** Checks and reads the dates and links of a version or an endpoint. */
export function parseSchedule(options: ScheduleOptions, place: string): Schedule {
  const deprecatedAt = parseOptionalMoment(options.deprecatedAt, `${place}.deprecatedAt`);
  const sunsetAt = parseOptionalMoment(options.sunsetAt, `${place}.sunsetAt`);
  if (deprecatedAt !== undefined && sunsetAt !== undefined && sunsetAt < deprecatedAt) {
    throw new SetupError(
      place,
      `sunsetAt (${toIso(sunsetAt)}) is before deprecatedAt (${toIso(deprecatedAt)}). Deprecate first, then sunset.`,
    );
  }
  const { link, successor } = options;
  if (link !== undefined && !isUrl(link)) {
    throw new SetupError(
      `${place}.link`,
      `${show(link)} is not a URL. Start it with https:// or /.`,
    );
  }
  if (successor !== undefined) expectText(successor, `${place}.successor`);
  const brownouts = parseBrownouts(options.brownouts ?? [], `${place}.brownouts`);
  return { deprecatedAt, sunsetAt, link, successor, brownouts };
}

/** Whether a text is an absolute URL or an absolute path. */
export function isUrl(text: unknown): boolean {
  return typeof text === 'string' && (text.startsWith('/') || URL.canParse(text));
}

/** The earlier date of each kind holds; the endpoint's links are the more exact. */
export function combineSchedules(version: Schedule, endpoint: Schedule | undefined): Schedule {
  if (!endpoint) return version;
  const deprecatedAt = earlier(version.deprecatedAt, endpoint.deprecatedAt);
  const sunsetAt = earlier(version.sunsetAt, endpoint.sunsetAt);
  return {
    // The dates may come one from each, and a sunset is never the earlier (RFC 9745, 4).
    deprecatedAt: deprecatedAt === undefined ? undefined : earlier(deprecatedAt, sunsetAt),
    sunsetAt,
    link: endpoint.link ?? version.link,
    successor: endpoint.successor ?? version.successor,
    brownouts: [...version.brownouts, ...endpoint.brownouts],
  };
}

/** The state that a schedule gives at a time. */
export function stateAt(schedule: Schedule, beta: boolean, time: number): VersionState {
  if (time >= (schedule.sunsetAt ?? Infinity)) return 'sunset';
  if (time >= (schedule.deprecatedAt ?? Infinity)) return 'deprecated';
  return beta ? 'beta' : 'stable';
}

/** When service resumes, if `time` is inside a brownout. Windows that touch count as one. */
export function brownoutEnd(schedule: Schedule, time: number): number | undefined {
  const window = schedule.brownouts.find(({ from, to }) => from <= time && time < to);
  return window && (brownoutEnd(schedule, window.to) ?? window.to);
}

/** Every instant at which the schedule changes an answer. */
export function turningPoints({ deprecatedAt, sunsetAt, brownouts }: Schedule): number[] {
  return [deprecatedAt, sunsetAt, ...brownouts.flatMap(({ from, to }) => [from, to])].filter(
    (time) => time !== undefined,
  );
}

function earlier(a: number | undefined, b: number | undefined): number | undefined {
  return a === undefined || b === undefined ? (a ?? b) : Math.min(a, b);
}

function parseBrownouts(brownouts: readonly Brownout[], place: string): Schedule['brownouts'] {
  if (!Array.isArray(brownouts)) throw new SetupError(place, 'expected a list of { from, to }.');
  return brownouts.map((brownout: Brownout, index) => {
    const entry = `${place}[${index}]`;
    expectOptions(brownout, ['from', 'to'], entry);
    const from = parseMoment(brownout.from, `${entry}.from`);
    const to = parseMoment(brownout.to, `${entry}.to`);
    if (to <= from) throw new SetupError(entry, '"to" must be after "from".');
    return { from, to };
  });
}
