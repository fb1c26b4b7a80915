const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const TIME = '(?<time>\\d\\d:\\d\\d:\\d\\d)';

// The three forms of RFC 9110, and ISO 8601. `Date.parse` alone finds a date even in "version 2".
const FORMS = [
  new RegExp(
    `^[a-z]{3,9}, (?<day>\\d\\d?)[ -](?<month>[a-z]{3})[ -](?<year>\\d{4}|\\d\\d) ${TIME} (?:GMT|UTC|(?<zone>[+-]\\d{4}))$`,
    'i',
  ),
  new RegExp(`^[a-z]{3} (?<month>[a-z]{3}) +(?<day>\\d\\d?) ${TIME} (?<year>\\d{4})$`, 'i'),
  /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)(?:T(?<time>\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:Z|(?<zone>[+-]\d\d:?\d\d))?)?$/,
];

/** The date in a header; `undefined` if it holds none. The start of 1970 says only "already". */
export function dateOf(text: string | null): Date | undefined {
  const parts = FORMS.map((form) => form.exec(text?.trim() ?? '')?.groups).find(Boolean);
  if (!parts) return undefined;
  const { year = '', month = '', day = '', time = '00:00', zone } = parts;
  const fullYear = year.length === 4 ? year : (Number(year) < 70 ? '20' : '19') + year;
  const monthNumber = Number(month) || MONTHS.indexOf(month.toLowerCase()) + 1;
  const date = `${fullYear}-${String(monthNumber).padStart(2, '0')}-${day.padStart(2, '0')}`;
  // Else 31 February would be a day in March.
  if (new Date(date).getUTCDate() !== Number(day)) return undefined;
  return dateAt(Date.parse(`${date}T${time}${zone?.replace(/:?(\d\d)$/, ':$1') ?? 'Z'}`));
}

/** The date of a time in milliseconds, if it is one. */
export function dateAt(time: number): Date | undefined {
  const date = new Date(time);
  return date.getTime() ? date : undefined;
}
