import { createHash } from 'node:crypto';

/** Random choices that follow from a seed alone. */
export class Dice {
  private state;

  constructor(seed) {
    this.state = createHash('sha256').update(seed).digest().readUInt32BE();
  }

  /** A whole number from 0 up to, but without, `limit`. */
  below(limit) {
    // A linear congruential generator, of which only the high bits are good.
    this.state = (this.state * 1664525 + 1013904223) % 2 ** 32;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(choices) {
    return choices.length > 0 ? choices[this.below(choices.length)] : undefined;
  }

  shuffled(choices) {
    const left = [...choices];
    return choices.map(() => left.splice(this.below(left.length), 1)[0]);
  }

  /** From `least` to `most` values. */
  some(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}
