// Judges the optimizer on one test: `{ bytes, flags, calls }`.
import { codeSize } from '../../runtime-harness/text.mjs';
import { lower } from './lower.mjs';
import { compareRuns } from './trace.mjs';

const MAY_GROW = ['-O3', '--roundtrip'];
const OUR_FAULT = /^.*(self-check|internal|differ).*$/m;

function describe({ step, expected, actual }, calls) {
  const call = calls[step - 1];
  return `${call ? `${call.name}(${call.values})` : 'instantiation'}: expected "${expected}", got "${actual}"`;
}

/**
 * `{ changed, outcomes }`, with `failure: { kind, detail }` if the optimizer is at fault.
 * `inspection` is what `inspect` makes of the test's bytes.
 */
export async function check(optimizer, { bytes, flags, calls }, inspection, patience) {
  const failed = (kind, detail, rest) => ({ changed: false, outcomes: [], failure: { kind, detail, ...rest } });
  // The output is not lowered unless the input is, so a new feature in it makes it invalid.
  const runnable = WebAssembly.validate(bytes) ? (module) => module : lower;
  const original = new WebAssembly.Module(await runnable(bytes));
  const { output, messages } = await optimizer.optimize(bytes, flags);
  if (!output) return failed('crash', messages.trim().slice(0, 300));
  if (OUR_FAULT.test(messages)) return failed('self-check', messages.match(OUR_FAULT)[0]);
  let optimized;
  try {
    optimized = new WebAssembly.Module(await runnable(output));
  } catch (error) {
    return failed('invalid', error.message);
  }
  const { outcomes, difference } = compareRuns(
    original,
    optimized,
    { ...inspection, calls, trapsNeverHappen: flags.includes('--traps-never-happen') },
    patience,
  );
  if (difference) return failed('differs', describe(difference, calls), { step: difference.step });
  if (codeSize(output) > codeSize(bytes) && !flags.some((flag) => MAY_GROW.includes(flag))) {
    return failed('grew', `from ${codeSize(bytes)} to ${codeSize(output)} bytes of code`);
  }
  return { changed: Buffer.compare(bytes, output) !== 0, outcomes };
}
