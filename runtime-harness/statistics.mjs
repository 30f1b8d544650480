// Medians with distribution-free confidence intervals. A busy machine makes a few samples many
// times too long, which would drag a mean and its t interval along.

/** @typedef {{ median: number, low: number, high: number }} Estimate */

/** With fewer samples, not even their whole range holds the median with 95% confidence. */
export const MIN_SAMPLES = 6;

/** @param {number[]} samples */
const ascending = (samples) => samples.toSorted((left, right) => left - right);

/** @param {number[]} samples */
export function median(samples) {
  const sorted = ascending(samples);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** @param {number[]} ratios */
export const geometricMean = (ratios) =>
  Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);

/**
 * How many samples may be left out at each end. The number that fall below the true median is
 * binomial, and each tail gets 2.5%.
 * @param {number} count
 */
function trimmed(count) {
  let logChance = -count * Math.LN2;
  let tail = Math.exp(logChance);
  for (let below = 0; ; below++) {
    logChance += Math.log((count - below) / (below + 1));
    tail += Math.exp(logChance);
    if (tail > 0.025) return below;
  }
}

/** The median and its 95% interval. @param {number[]} samples @returns {Estimate} */
export function estimate(samples) {
  const sorted = ascending(samples);
  const skipped = trimmed(sorted.length);
  return { median: median(sorted), low: sorted[skipped], high: sorted[sorted.length - 1 - skipped] };
}

/**
 * A change counts only if its interval leaves out 1 and does not meet the control's.
 * @param {Estimate} ratio @param {Estimate} control
 */
export function verdict(ratio, control) {
  if (ratio.high < Math.min(1, control.low)) return 'faster';
  return ratio.low > Math.max(1, control.high) ? 'slower' : 'no measurable change';
}
