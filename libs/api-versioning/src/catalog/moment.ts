import { SetupError, show } from '../support/setup-error.js';

/** A `Date` or an ISO 8601 string. A date alone, or a time with no zone, is UTC. */
export type Moment = Date | string;

/** Milliseconds in a day. */
export const DAY = 86_400_000;

const ISO_MOMENT =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Whether the calendar has that day. `Date` would roll 30 February over into March. */
export function isCalendarDay(year: number, month: number, day: number): boolean {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

/** Reads a moment as milliseconds since the epoch. */
export function parseMoment(moment: Moment, place: string): number {
  const time = typeof moment === 'string' ? parseIso(moment) : timeOf(moment);
  if (Number.isNaN(time)) {
    throw new SetupError(
      place,
      `${show(moment)} is not a possible date. Write it as 2027-01-31 or 2027-01-31T12:00:00Z.`,
    );
  }
  return time;
}

/** Like `parseMoment`, for a moment that may be left out. */
export function parseOptionalMoment(moment: Moment | undefined, place: string): number | undefined {
  return moment === undefined ? undefined : parseMoment(moment, place);
}

/** Writes a time as ISO 8601 in UTC. */
export function toIso(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString();
}

function timeOf(date: Date | null): number {
  return typeof date?.getTime === 'function' ? date.getTime() : NaN;
}

function parseIso(text: string): number {
  const [, year, month, day, time = '00:00', zone = 'Z'] = ISO_MOMENT.exec(text) ?? [];
  if (!isCalendarDay(Number(year), Number(month), Number(day))) return NaN;
  const offset = /z/i.test(zone)
    ? 'Z'
    : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  return Date.parse(`${year}-${month}-${day}T${time}${offset}`);
}
