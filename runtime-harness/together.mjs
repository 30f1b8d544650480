// Measures with the original, the optimized module and the control running at once on one core, each in a new
// process, by their CPU time. ./one-core.mjs says why.
import { MissingEngine } from './engines/engine.mjs';
import { chooseCore } from './one-core.mjs';
import { ORDERS, failureOf, requireSameOutput, summarize } from './rounds.mjs';

/** @import { Engine, Launcher } from './engines/engine.mjs' */
/** @import { Settings } from './measure.mjs' */
/** @import { Sample } from './page/protocol.mjs' */
/** @import { Measured } from './rounds.mjs' */
/** @import { Role, Subject } from './subjects.mjs' */
/** @typedef {Record<Role, Sample[]>} Samples */

const DEFAULT_ROUNDS = 8;
/** A shorter run gets too few turns on the core to share its noise, and a process's start weighs too much in it. */
const MIN_MILLISECONDS = 100;

/** Why the method cannot be used. */
export class Unsuitable extends Error {}

/** Of several runs, the second is left to an engine that is still changing tiers. @param {Sample[]} samples */
function settledTime(samples) {
  const settled = samples.length > 2 ? samples.slice(2) : samples;
  return settled.reduce((sum, { milliseconds }) => sum + milliseconds, 0) / settled.length;
}

/** @param {Samples[]} rounds @param {(samples: Sample[]) => number} time */
const figuresOf = (rounds, time) =>
  summarize(
    rounds.map(({ original, optimized, control }) => ({
      original: time(original),
      optimized: time(optimized),
      control: time(control),
    })),
  );

/** @param {Launcher} launch @param {Subject} subject @param {Role} role @param {import('./one-core.mjs').Place} place */
function prepare(launch, subject, role, place) {
  try {
    const { version, run } = launch(subject.request(role, { draws: 1, repeats: 1, seed: 0 }), place);
    return { version, run: () => run().catch((error) => Promise.reject(failureOf(role, error.message))) };
  } catch (error) {
    const { message } = /** @type {Error} */ (error);
    throw error instanceof MissingEngine ? new Unsuitable(message) : failureOf(role, message);
  }
}

/** @param {Record<Role, { run(): Promise<Sample[]> }>} programs @param {Role[]} order */
async function playRound(programs, order) {
  const runs = order.map(async (role) => [role, await programs[role].run()]);
  // After a failure, the others must not run on into the next measurement.
  await Promise.allSettled(runs);
  /** @type {Samples} */
  const samples = Object.fromEntries(await Promise.all(runs));
  for (const role of /** @type {Role[]} */ (['control', 'optimized']))
    samples[role].forEach((sample, index) => requireSameOutput(samples.original[index], sample, role));
  return samples;
}

/** @param {Engine} engine @param {Subject} subject @param {Settings} settings @returns {Promise<Measured & { version: string }>} */
export async function measureTogether({ launch }, subject, { rounds: count = DEFAULT_ROUNDS, timeout, method }) {
  if (!launch) throw new Unsuitable('a page cannot read its CPU time');
  if (subject.kind === 'loop') throw new Unsuitable("an export's samples are short, and are taken in turns");
  const place = { core: chooseCore(), timeout };
  if (place.core === undefined) throw new Unsuitable('there is no taskset to pin processes with');
  const original = prepare(launch, subject, 'original', place);
  if (!method && settledTime(await original.run()) < MIN_MILLISECONDS) throw new Unsuitable('a run is too short');
  const programs = { original, optimized: prepare(launch, subject, 'optimized', place), control: original };
  const rounds = [];
  while (rounds.length < count) rounds.push(await playRound(programs, ORDERS[rounds.length % ORDERS.length]));
  return {
    version: original.version,
    ...figuresOf(rounds, settledTime),
    rounds: count,
    method: 'together',
    ...(rounds[0].original.length > 1 && { first: figuresOf(rounds, ([first]) => first.milliseconds) }),
  };
}
