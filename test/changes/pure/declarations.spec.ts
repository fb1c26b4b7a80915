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
    [renamed('a', 'b')],
    'User has no field "b" in this version. It has: mail, home, homes. Name the field',
  ],
  [[renamed('mail', 'email')], 'If the two are swapped: "from" is the old name, and "to" the new.'],
  [[Change.fieldAdded(User, 'b')], /User has no field "b".* in a newer version\.$/],
  [[Change.fieldAdded(Empty, 'b')], 'Empty has no field "b" in this version. Name the field'],
  [
    [renamed('a', 'mail'), renamed('b', 'mail')],
    'User.mail is already added or renamed in this version.',
  ],
  [
    [renamed('a', 'mail'), Change.fieldAdded(User, 'mail')],
    'User.mail is already added or renamed',
  ],
  [
    [renamed('home', 'mail')],
    /versions\[1\]\.changes.*User would have two fields named "home" before this version/,
  ],
  [[moved('a', 'home.zip')], 'User.home has no field "zip" in this version. It has: city.'],
  [[moved('a', 'homes.city')], 'User.homes is not declared as one object'],
  [[moved('homes.mail', 'mail')], 'User.homes is not declared as one object'],
  [
    [moved('a', 'home.city'), Change.modelReshaped(User, { from: Home, up: same, down: same })],
    'User is reshaped in this version too.',
  ],
  [
    [Change.rulesTightened(User, 'mail', { rules: ['isUrl'] })],
    'User.mail has no rule "isUrl". It has: isEmail.',
  ],
])('a change that does not fit its model stops the start-up (%#)', async (changes, message) => {
  await expect(serviceWith(changes)).rejects.toThrow(message);
});
