import { IsEmail } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { dto, field, listOf, object, text } from '../fields';
import { serviceWith } from './service';

const Home = dto('Home', { city: text });
const User = dto('User', {
  mail: field({ type: String }, IsEmail()),
  home: object(Home),
  homes: listOf(Home),
});
class Empty {}
const same = (data) => data;
const renamed = (from, to) => Change.fieldRenamed(User, { from, to });
const moved = (from, to) => Change.fieldMoved(User, { from, to });

it.each([
  [
    'a rename to a field that is not there',
    [renamed('a', 'b')],
    'User has no field "b" in this version. It has: mail, home, homes. Name the field',
  ],
  [
    'a rename with its names swapped',
    [renamed('mail', 'email')],
    'If the two are swapped: "from" is the old name, and "to" the new.',
  ],
  [
    'an added field that is not there',
    [Change.fieldAdded(User, 'b')],
    /User has no field "b".* in a newer version\.$/,
  ],
  [
    'an added field of a class with no fields',
    [Change.fieldAdded(Empty, 'b')],
    'Empty has no field "b" in this version. Name the field',
  ],
  [
    'a second rename to one field',
    [renamed('a', 'mail'), renamed('b', 'mail')],
    'User.mail is already added or renamed in this version.',
  ],
  [
    'a field that is both renamed and added',
    [renamed('a', 'mail'), Change.fieldAdded(User, 'mail')],
    'User.mail is already added or renamed',
  ],
  [
    'a rename from a name that another field keeps',
    [renamed('home', 'mail')],
    /versions\[1\]\.changes.*User would have two fields named "home" before this version/,
  ],
  [
    'a move to a field that is not there',
    [moved('a', 'home.zip')],
    'User.home has no field "zip" in this version. It has: city.',
  ],
  ['a move into a list', [moved('a', 'homes.city')], 'User.homes is not declared as one object'],
  [
    'a move out of a list',
    [moved('homes.mail', 'mail')],
    'User.homes is not declared as one object',
  ],
  [
    'a move beside a reshaping',
    [moved('a', 'home.city'), Change.modelReshaped(User, { from: Home, up: same, down: same })],
    'User is reshaped in this version too.',
  ],
  [
    'a tightened rule that the field lacks',
    [Change.rulesTightened(User, 'mail', { rules: ['isUrl'] })],
    'User.mail has no rule "isUrl". It has: isEmail.',
  ],
])('%s stops the start-up', async (_, changes, message) => {
  await expect(serviceWith(changes)).rejects.toThrow(message);
});
