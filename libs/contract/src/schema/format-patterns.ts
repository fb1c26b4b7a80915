import { createHash } from 'node:crypto';

/** Whether a pattern takes all the usual values of a format, or only some, such as UUIDs of version 4. */
type Coverage = 'all' | 'some';

// The patterns that zod 4 and ArkType write by themselves beside a format, by the first 8 hex digits of
// their SHA-256. A pattern counts only if it is exactly one of these, so that no rule of the app's is excused.
const DIGESTS: Record<string, Partial<Record<Coverage, string>>> = {
  email: { all: 'c8761751 1aa149b2 cbe45f1d' },
  uuid: { all: 'e6585b2b 1f7ac7c5 9446f7a6 edbce0d6', some: '9c93aac1 4fba58b5 799e3f74 48f2c0a4' },
  date: { all: '0a8fafe8' },
  time: { some: '757808c0' },
  'date-time': {
    all: '104681b5 ea096957 321baefb cc704c88 29a54caf 1845d391',
    some: '195b6be4 c76bd095 e114a031',
  },
  duration: { all: 'd7f4af84' },
  hostname: { all: '61dbc40d' },
  ipv4: { all: '84e10503 47bb7207' },
  ipv6: { all: 'f7de903e', some: 'bf55df5e 633f1a9d' },
  cuid: { all: '491d5e56 86b792fa' },
  cuid2: { all: '34e75cf5' },
  ulid: { all: '029abff2 019707bb' },
  nanoid: { all: '7eca6790' },
  base64: { all: '511288d1' },
  emoji: { all: 'fae89549 996a4db0 bc3b6dd2' },
};

/** How much of a format a pattern takes, if a schema library writes that pattern for the format. */
export function coverageOf(pattern: string, format = ''): Coverage | undefined {
  const { all, some } = DIGESTS[format] ?? {};
  const digest = createHash('sha256').update(pattern).digest('hex').slice(0, 8);
  if (all?.includes(digest)) return 'all';
  return some?.includes(digest) ? 'some' : undefined;
}
