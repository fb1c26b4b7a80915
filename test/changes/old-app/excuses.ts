// The differences that no declaration can mend. Each has its sentence in docs/limits.md, under
// "What still differs from the old app". An excuse covers one odd value of one field, and all else
// in the same request still has to agree.
import { isDeepStrictEqual } from 'node:util';
import { Dice } from './dice';
import { NEWEST_DEFAULT } from './models';
import { withValue } from './requests';
import { minimumOf, sampleOf } from './scalars';

const validValueOf = (field) => sampleOf(field, new Dice('valid')).sent;
const isObject = (value) => typeof value === 'object' && value !== null;

function keepsToBound({ field, value }) {
  if (field.kind === 'number') return typeof value === 'number' && value >= minimumOf(field);
  return typeof value === 'string' && value.length <= field.maxLength;
}

/** Where the old app refused a value, and the newest answers as the old one does for `takenAs`. */
const LENIENCIES = [
  {
    name: 'a removed field is not checked',
    fits: ({ field }) => field.changes.includes('fieldRemoved'),
    takenAs: validValueOf,
  },
  {
    name: 'null stands for an absent field that is now required',
    fits: ({ field, value }) => value === null && field.changes.includes('fieldRequired'),
    takenAs: () => undefined,
  },
];

/** Where both apps refuse a value, in other words. */
const REWORDINGS = [
  {
    name: 'the validator of an old type is gone',
    fits: ({ field }) => field.isRetyped,
  },
  {
    name: 'the validator that refused null is gone',
    fits: ({ field, value }) => value === null && field.changes.includes('fieldNullable'),
  },
  {
    name: 'the validator of a looser bound is gone',
    fits: (oddity) => oddity.field.hadLooserRule && !keepsToBound(oddity),
  },
  {
    name: 'a value with an unknown tag is upgraded as the closest option',
    fits: ({ field }) => field.kind === 'tag',
  },
];

// The upgrade takes a later field out, and its error is added to those that the pipe has found.
const LATER_FIELD_APART = {
  name: 'a later field has another place among several errors',
  fits: ({ kind }, { oddities }) => kind === 'laterField' && oddities.length > 1,
};

// `PartialType` and `partial()` keep initial values, so both apps reset the field, each to its own.
function withTodaysInitialValues(old, newest, { request, oldApp }) {
  if (request.route.method !== 'PATCH' || oldApp.setup.defaultsIn !== 'model') return [old, newest];
  const differs = (field) => field.isLater || field.changes.includes('defaultChanged');
  const fields = Object.values(oldApp.models).flat();
  const alike = (oldRow, newestRow) => {
    for (const field of fields
      .filter(({ default: value }) => value !== undefined)
      .filter(differs)) {
      const wasUnsent = oldRow[field.column] === (field.isLater ? undefined : field.default);
      const today = newestRow[field.column];
      if (!wasUnsent) continue;
      if (today === NEWEST_DEFAULT) oldRow[field.column] = today;
      else if (today === undefined) delete oldRow[field.column];
    }
    for (const [key, inner] of Object.entries(oldRow))
      if (isObject(inner) && isObject(newestRow[key])) alike(inner, newestRow[key]);
  };
  const copy = JSON.parse(JSON.stringify(old));
  if (old.written && newest.written) alike(copy.written, newest.written);
  return [copy, newest];
}

// A value is upgraded as the option that it is, so it fails the other options in other ways.
function withoutOtherOptions(old, newest) {
  const isOtherOption = (issues) => issues.some(({ path }) => String(path) === 'kind');
  const withoutThem = (key, value) =>
    value?.code === 'invalid_union' && value.errors
      ? { ...value, errors: value.errors.filter((issues) => !isOtherOption(issues)) }
      : value;
  return [old, newest].map((answer) => JSON.parse(JSON.stringify(answer, withoutThem)));
}

/** What is evened out in the two answers. */
const ALLOWANCES = [
  { name: "a partial update gets today's initial value", even: withTodaysInitialValues },
  { name: 'the other options of a union have other issues', even: withoutOtherOptions },
];

/** The names of the excuses that explain all of a difference; none if anything is left unexplained. */
export async function excusesFor({ request, oldApp, ask, newest }) {
  const names = [];
  const agree = (...given) => {
    let answers = given;
    for (const { name, even } of ALLOWANCES) {
      if (isDeepStrictEqual(answers[0], answers[1])) break;
      const evened = even(answers[0], answers[1], { request, oldApp });
      if (!isDeepStrictEqual(evened, answers)) names.push(name);
      answers = evened;
    }
    return isDeepStrictEqual(answers[0], answers[1]);
  };

  // `taken` is the request as the newest app takes it, and the mended ones lack the reworded values.
  let [taken, mendedTaken, mendedSent] = [request, request, request];
  for (const oddity of request.oddities) {
    const { field, path } = oddity;
    const excuses = field ? [...REWORDINGS, ...LENIENCIES] : [LATER_FIELD_APART];
    const excuse = excuses.find(({ fits }) => fits(oddity, request));
    if (!excuse) continue;
    names.push(excuse.name);
    const value = field && (excuse.takenAs ?? validValueOf)(field);
    mendedTaken = withValue(mendedTaken, path, value);
    if (excuse.takenAs) taken = withValue(taken, path, value);
    else mendedSent = withValue(mendedSent, path, value);
  }

  const old = await ask.old(taken);
  if (agree(old, newest)) return names;
  const areBothRefused = old.status === newest.status && old.status !== 200;
  if (!areBothRefused || mendedSent === request) return [];
  return agree(await ask.old(mendedTaken), await ask.newest(mendedSent)) ? names : [];
}
