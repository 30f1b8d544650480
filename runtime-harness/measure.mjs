// Measures subjects in an engine: with the modules running together where that is possible, and otherwise in turns.
import { MissingEngine } from './engines/engine.mjs';
import { OutputsDiffer } from './rounds.mjs';
import { Unsuitable, measureTogether } from './together.mjs';
import { measureInTurns, within } from './turns.mjs';

/** @import { Engine, Session } from './engines/engine.mjs' */
/** @import { Measured } from './rounds.mjs' */
/** @import { Subject } from './subjects.mjs' */
/** @typedef {{ status: 'missing' | 'unsupported' | 'failed' | 'differs', reason: string }} Unmeasured */
/** @typedef {({ status: 'measured' } & Measured) | Unmeasured} Outcome */
/** @typedef {{ subject: string, engine: string, version?: string } & Outcome} Result */
/** @typedef {{ rounds?: number, timeout: number, method?: Measured['method'] }} Settings */

/** @param {unknown} error @returns {Unmeasured} */
function explain(error) {
  const reason = error instanceof Error ? error.message : String(error);
  if (error instanceof MissingEngine) return { status: 'missing', reason };
  if (error instanceof Unsuitable) return { status: 'unsupported', reason };
  return { status: error instanceof OutputsDiffer ? 'differs' : 'failed', reason };
}

/** @param {Engine} engine @param {Subject[]} subjects @param {Settings} settings @returns {AsyncGenerator<Result>} */
export async function* measureAll(engine, subjects, settings) {
  /** @type {Session | undefined} */
  let session;
  /** @param {Subject} subject */
  async function measure(subject) {
    if (subject.kind === 'workload' && !engine.runsJavaScript)
      throw new Unsuitable('a workload script needs JavaScript');
    try {
      if (settings.method !== 'turns') return await measureTogether(engine, subject, settings);
    } catch (error) {
      if (settings.method || !(error instanceof Unsuitable)) throw error;
    }
    session ??= await within(settings.timeout, engine.start());
    return { version: session.version, ...(await measureInTurns(session, subject, settings)) };
  }
  for (const subject of subjects) {
    const names = { subject: subject.name, engine: engine.name };
    try {
      yield { ...names, status: 'measured', ...(await measure(subject)) };
    } catch (error) {
      yield { ...names, ...explain(error) };
      // It may still be busy with the request that failed.
      await session?.stop();
      session = undefined;
    }
  }
  await session?.stop();
}
