import { IsEmail, MaxLength } from 'class-validator';
import { field, more, text } from '../changes/fields';
import { linesOf, Team } from './shop';
import { useSnapshots } from './snapshots';

const save = useSnapshots();
const named = (name) => ({ book: { name }, sent: { name: 'a' } });
const oneOf = (...values) => named(field({ enum: values }, MaxLength(9)));

it.each([
  [
    'another value',
    oneOf('a'),
    oneOf('a', 'b', 'c'),
    "Change.enumValueAdded(Book, 'name', { value: 'b', fallback: 'a' })",
    "{ value: 'c', fallback }",
  ],
  [
    'another rule',
    named(text),
    named(more(text, {}, MaxLength(9), IsEmail())),
    "Change.rulesTightened(Book, 'name', { rules: ['maxLength'] })",
    "{ rules: ['isEmail']",
  ],
])(
  'a line for %s of a field is no repeat of the declared one',
  async (_, before, after, code, line) => {
    const team = new Team(save);
    await team.ship(before);
    team.entries.push({ code, blanks: {} });
    expect((await team.check(after)).advice.map(linesOf)).toEqual([
      [expect.stringContaining(line)],
    ]);
  },
);
