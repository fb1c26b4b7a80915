import { setImmediate } from 'node:timers/promises';

const TURN_MILLISECONDS = 10;
const STRIDE = 1000;

/** Lets long work take turns with requests, and stops it when its time is up. */
export class Deadline {
  readonly signal: AbortSignal;
  private readonly expiry: Promise<never>;
  private timer?: NodeJS.Timeout;
  private turnEnd = performance.now() + TURN_MILLISECONDS;

  /** `subject` is what the error says has not answered. */
  constructor(milliseconds: number, subject: string) {
    const controller = new AbortController();
    this.signal = controller.signal;
    this.expiry = new Promise((_, reject) => {
      this.timer = setTimeout(() => {
        controller.abort(
          new Error(`${subject} did not answer within ${milliseconds / 1000} seconds.`),
        );
        reject(this.signal.reason as Error);
      }, milliseconds);
    });
    this.expiry.catch(() => undefined);
  }

  /** Waits for the whole of the work, but no longer than the time lasts. */
  async limit<Result>(work: Promise<Result>): Promise<Result> {
    try {
      return await Promise.race([work, this.expiry]);
    } finally {
      clearTimeout(this.timer);
    }
  }

  /** Gives way if the work has had its turn, and throws if the time is up. */
  async pause(): Promise<void> {
    if (performance.now() > this.turnEnd) {
      await setImmediate();
      this.turnEnd = performance.now() + TURN_MILLISECONDS;
    }
    this.signal.throwIfAborted();
  }

  /** Visits each item of a long list. */
  async each<Item>(
    items: readonly Item[],
    visit: (item: Item, index: number) => void,
  ): Promise<void> {
    for (let start = 0; start < items.length; start += STRIDE) {
      const end = Math.min(start + STRIDE, items.length);
      for (let index = start; index < end; index++) visit(items[index] as Item, index);
      await this.pause();
    }
  }

  /** A stable merge sort, since the built-in one cannot give way. */
  async sorted<Item>(
    items: readonly Item[],
    compare: (a: Item, b: Item) => number,
  ): Promise<Item[]> {
    if (items.length <= 4 * STRIDE) {
      await this.pause();
      return items.toSorted(compare);
    }
    const left = await this.sorted(items.slice(0, items.length >> 1), compare);
    const right = await this.sorted(items.slice(items.length >> 1), compare);
    const merged: Item[] = [];
    let leftIndex = 0;
    let rightIndex = 0;
    const isLeftNext = (): boolean => {
      if (rightIndex === right.length) return true;
      return (
        leftIndex < left.length && compare(left[leftIndex] as Item, right[rightIndex] as Item) <= 0
      );
    };
    await this.each(items, () => {
      merged.push((isLeftNext() ? left[leftIndex++] : right[rightIndex++]) as Item);
    });
    return merged;
  }
}
