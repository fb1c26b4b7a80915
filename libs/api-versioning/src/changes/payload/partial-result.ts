import { isRecord } from '../../support/is-record.js';
import { classOf, type Data, filterKeys, mapValues } from './plain.js';

const ONLY_UNDEFINED = /^\W*(undefined\W*)+$/;

/**
 * What a reshaping function made of a partial object, without what it made of absent fields: an
 * `undefined` or `NaN`, a text of nothing but "undefined", and an object of nothing but those.
 * `onMixed` gives the value for a text that is made of an absent field and one that is there.
 */
export function withoutInvented(result: Data, input: Data, onMixed: () => undefined): Data {
  let hasWord: boolean | undefined;
  const clean = (value: unknown): unknown => {
    if (typeof value === 'number') return Number.isNaN(value) ? undefined : value;
    if (typeof value === 'string' && value.includes('undefined')) {
      if ((hasWord ??= JSON.stringify(input).includes('undefined'))) return value;
      return ONLY_UNDEFINED.test(value) ? undefined : onMixed();
    }
    if (Array.isArray(value))
      return value.length > 0 && value.every((it) => clean(it) === undefined) ? undefined : value;
    if (!isRecord(value) || classOf(value)) return value;
    const kept = filterKeys(mapValues(value, clean), (_, item) => item !== undefined);
    return Object.keys(kept).length === 0 && Object.keys(value).length > 0 ? undefined : kept;
  };
  return (clean({ ...result }) as Data | undefined) ?? {};
}
