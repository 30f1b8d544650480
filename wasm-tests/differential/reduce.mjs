// reduce.mjs SERVER FAILURE.wat: writes FAILURE.reduced.wat, a small test that fails in the same way,
// and names the passes that the failure needs.
import fs from 'node:fs';
import path from 'node:path';
import { check } from './check.mjs';
import { isValid } from './lower.mjs';
import { Optimizer, skipping } from './optimizer.mjs';
import { inspect } from './plan.mjs';
import { readReproducer, writeReproducer } from './reproducer.mjs';
import { editableLines, shrink } from './shrink.mjs';
import { assemble, disassemble } from '../../runtime-harness/text.mjs';
import { ENDLESS } from './trace.mjs';

/** Edits often make loops endless, so a reduction cannot wait as long as a test does. */
const PATIENCE = [40];

if (process.argv.length !== 4) {
  console.error('usage: reduce.mjs SERVER FAILURE.wat');
  process.exit(2);
}
const [server, file] = process.argv.slice(2);
const optimizer = new Optimizer(path.resolve(server));
const failureOf = async (test, patience) => (await check(optimizer, test, await inspect(test.bytes), patience)).failure;

let test = await readReproducer(file);
let failure = await failureOf(test);
if (!failure) {
  console.error(`${file} does not fail`);
  process.exit(1);
}

/** Keeps a reduction from sliding to another fault. */
const signature = ({ kind, detail }) =>
  kind === 'differs' ? detail.includes(ENDLESS) : `${kind} ${detail.replace(/\d+/g, '')}`;

/** Moves on to the changed test if it still fails. */
async function tryChange(change) {
  const candidate = { ...test, ...change };
  const found = await failureOf(candidate, PATIENCE);
  if (!found || signature(found) !== signature(failure)) return false;
  [test, failure] = [candidate, found];
  return true;
}

async function reduceCalls() {
  const needed = test.calls.slice(0, failure.step ?? 0);
  if (await tryChange({ calls: needed.slice(-1) })) return;
  await tryChange({ calls: needed });
  for (let index = test.calls.length - 2; index >= 0; index--)
    await tryChange({ calls: test.calls.toSpliced(index, 1) });
}

async function tryText(text) {
  const bytes = await assemble(text).catch(() => undefined);
  return bytes && (await isValid(bytes)) && tryChange({ bytes });
}

/** The passes, as their tables name them, without which the test passes. */
async function suspects() {
  const pipeline = ['module/passes.def', 'function/pipeline.c']
    .map((table) => fs.readFileSync(path.join(import.meta.dirname, `../../src/passes/${table}`), 'utf8'))
    .join('');
  const found = [];
  for (const name of new Set(pipeline.match(/(?<=[{(]")[\w-]+(?=",)/g))) {
    if (!(await failureOf({ ...test, flags: skipping(test.flags, name) }, PATIENCE))) found.push(name);
  }
  return found;
}

await reduceCalls();
await shrink(editableLines(await disassemble(test.bytes)), tryText);
await reduceCalls();
const reduced = file.replace(/(\.wat)?$/, '.reduced.wat');
await writeReproducer(reduced, test, failure);
console.log(`${reduced}\n${failure.kind}: ${failure.detail}`);
console.log(`passes without: ${(await suspects()).join(' ') || 'no single pass'}`);
optimizer.close();
