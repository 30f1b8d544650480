// Measures by the clock, in one engine process. A round runs the original, the optimized module and the control
// back to back, in an order that changes from round to round, and yields one ratio for each.
import { ORDERS, failureOf, requireSameOutput, summarize } from './rounds.mjs';

/** @import { Session } from './engines/engine.mjs' */
/** @import { Settings } from './measure.mjs' */
/** @import { Sample } from './page/protocol.mjs' */
/** @import { Measured } from './rounds.mjs' */
/** @import { Calls, Role, Subject } from './subjects.mjs' */
/** @typedef {(role: Role, calls: Calls) => Promise<Sample>} Run */

/** Short enough that most samples escape being preempted, long enough for a browser's clock. */
const SAMPLE_MILLISECONDS = 1;
const MAX_REPEATS = 255;
const MAX_DRAWS = 2 ** 24;
/** Rounds that give an engine time to compile with its best tier. A workload starts afresh each time. */
const WARM_UP = { loop: 12, wasi: 3, workload: 0 };

/** Doubles the calls until they fill a sample. @param {Run} run @param {Role} role @param {Calls} from */
async function calibrate(run, role, from) {
  const calls = { ...from };
  const fills = async () => (await run(role, calls)).milliseconds >= SAMPLE_MILLISECONDS;
  while (calls.draws < MAX_DRAWS && !((await fills()) && (await fills()) && (await fills()))) {
    if (calls.repeats < MAX_REPEATS) calls.repeats = 2 * calls.repeats + 1;
    else calls.draws *= 2;
  }
  return calls;
}

/** @param {Calls} calls */
const countOf = ({ draws, repeats }) => draws * repeats;

/**
 * Both modules make the same calls, unless the optimized one would then be too quick for the clock.
 * @param {Run} run @param {Subject} subject @returns {Promise<Record<Role, Calls>>}
 */
async function chooseCalls(run, subject) {
  const once = { draws: 1, repeats: 1, seed: 0 };
  if (subject.kind !== 'loop') return { original: once, optimized: once, control: once };
  const calls = await calibrate(run, 'original', once);
  const varied = { draws: countOf(calls), repeats: 1, seed: 1 };
  const expected = await run('original', varied);
  for (const role of /** @type {Role[]} */ (['control', 'optimized']))
    requireSameOutput(expected, await run(role, varied), role);
  const more = await calibrate(run, 'optimized', calls);
  return { original: calls, optimized: countOf(more) > 16 * countOf(calls) ? more : calls, control: calls };
}

/** Milliseconds a call, by role. @param {Run} run @param {Record<Role, Calls>} calls @param {number} seed */
async function playRound(run, calls, seed) {
  const samples = /** @type {Record<Role, Sample>} */ ({});
  for (const role of ORDERS[seed % ORDERS.length]) samples[role] = await run(role, { ...calls[role], seed });
  requireSameOutput(samples.original, samples.control, 'control');
  if (calls.optimized === calls.original) requireSameOutput(samples.original, samples.optimized, 'optimized');
  /** @param {Role} role */
  const time = (role) => samples[role].milliseconds / countOf(calls[role]);
  return { original: time('original'), optimized: time('optimized'), control: time('control') };
}

/** @param {Run} run @param {Subject} subject @param {number} count @returns {Promise<Measured>} */
async function measure(run, subject, count) {
  const early = await chooseCalls(run, subject);
  for (let seed = 0; seed < WARM_UP[subject.kind]; seed++) await playRound(run, early, seed);
  const calls = await chooseCalls(run, subject);
  const rounds = [];
  for (let seed = 0; seed < count; seed++) rounds.push(await playRound(run, calls, seed));
  return { ...summarize(rounds), rounds: count, method: 'turns' };
}

/** @template T @param {number} seconds @param {Promise<T>} work @returns {Promise<T>} */
export function within(seconds, work) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer within ${seconds} s`)), seconds * 1000);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** @param {Session} session @param {Subject} subject @param {Settings} settings */
export function measureInTurns(session, subject, { rounds, timeout }) {
  /** @type {Run} */
  const run = async (role, calls) => {
    const reply = await within(timeout, session.ask(subject.request(role, calls)));
    if ('error' in reply) throw failureOf(role, reply.error);
    return reply;
  };
  return measure(run, subject, rounds ?? subject.rounds);
}
