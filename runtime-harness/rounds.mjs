// What both methods of measuring do with their rounds: compare the outputs, and sum up the times.
import { estimate, median, verdict } from './statistics.mjs';

/** @import { Sample } from './page/protocol.mjs' */
/** @import { Estimate } from './statistics.mjs' */
/** @import { Role } from './subjects.mjs' */
/** Milliseconds by role. @typedef {Record<Role, number>} Round */
/** @typedef {{ ratio: Estimate, control: Estimate, verdict: string, milliseconds: number }} Figures */
/** @typedef {Figures & { rounds: number, method: 'turns' | 'together', first?: Figures }} Measured */

/** Each round starts the three in another order. @type {Role[][]} */
export const ORDERS = [
  ['original', 'optimized', 'control'],
  ['optimized', 'control', 'original'],
  ['control', 'original', 'optimized'],
  ['control', 'optimized', 'original'],
  ['original', 'control', 'optimized'],
  ['optimized', 'original', 'control'],
];

export class OutputsDiffer extends Error {}

/** @param {Sample} original @param {Sample} other @param {Role} role */
export function requireSameOutput(original, other, role) {
  if (original.output === other.output) return;
  if (role === 'control')
    throw new Error('the original gives a different output each time, so nothing can be compared');
  throw new OutputsDiffer(`the original gives "${original.output}", the optimized module "${other.output}"`);
}

/** @param {Role} role @param {string} message */
export const failureOf = (role, message) => new Error(`${role === 'optimized' ? role : 'original'} module: ${message}`);

/** @param {Round[]} rounds @returns {Figures} */
export function summarize(rounds) {
  if (rounds.some(({ original }) => original === 0)) throw new Error("a run is too short for this engine's clock");
  const ratio = estimate(rounds.map((round) => round.optimized / round.original));
  const control = estimate(rounds.map((round) => round.control / round.original));
  return {
    ratio,
    control,
    verdict: verdict(ratio, control),
    milliseconds: median(rounds.map(({ original }) => original)),
  };
}
