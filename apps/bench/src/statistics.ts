/** The value that a share of the values lies below. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  const [low = NaN, high = NaN] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
  return low + (high - low) * (at % 1);
}

/** The median, with the quartiles as its spread. */
export function summary(values: readonly number[], digits: number): string {
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) =>
    quantile(values, share).toFixed(digits),
  );
  return `${median} (${low}–${high})`;
}

/** A Markdown row that compares two series, round by round. */
export function comparisonRow(
  title: string,
  adapter: string,
  ours: readonly number[],
  theirs: readonly number[],
): string {
  const ratios = ours.map((value, round) => value / (theirs[round] ?? NaN));
  const median = (values: readonly number[]): string => quantile(values, 0.5).toFixed(0);
  return `| ${title} | ${adapter} | ${median(ours)} | ${median(theirs)} | ${summary(ratios, 2)} |`;
}
