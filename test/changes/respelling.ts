import { map } from 'rxjs/operators';

export const snake = (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
export const camel = (key) => key.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());

// What these hold is data, which a careful app leaves alone.
const DATA_KEYS = ['extraData', 'extra_data'];
const MAP_KEYS = ['byShop', 'by_shop'];

/** A deep copy with other keys. */
export function respelled(value, spell, { isMap = false } = {}) {
  if (Array.isArray(value)) return value.map((item) => respelled(item, spell));
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      isMap ? key : spell(key),
      DATA_KEYS.includes(key) ? item : respelled(item, spell, { isMap: MAP_KEYS.includes(key) }),
    ]),
  );
}

/** An app's interceptor, which turns the keys of requests to camel case and respells those of responses. */
export const respelling = (spell = snake, unspell = camel) => ({
  intercept(context, next) {
    const request = context.switchToHttp().getRequest();
    request.body = respelled(request.body, unspell);
    const query = respelled(request.query, unspell);
    Object.defineProperty(request, 'query', { value: query, configurable: true, writable: true });
    return next.handle().pipe(map((value) => respelled(value, spell)));
  },
});
