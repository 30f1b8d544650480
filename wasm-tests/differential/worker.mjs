// Tests a range of seeds for run.mjs and prints one line of JSON for each. It is a process of its
// own because a generated module can take the engine down, by filling its heap for one.
import fs from 'node:fs';
import path from 'node:path';
import { check } from './check.mjs';
import { Optimizer, skipping } from './optimizer.mjs';
import { inspect } from './plan.mjs';
import { Random } from './random.mjs';
import { writeReproducer } from './reproducer.mjs';
import { SOURCES } from './sources/index.mjs';
import { ENDLESS } from './trace.mjs';

/** Percentages. The solver's levels cost many times what -O1 does, and so get fewer modules. */
const FLAG_MIX = [
  [60, '-O1'],
  [4, '-O1 --keep-locals'],
  [4, '--roundtrip'],
  [7, '-O2'],
  [8, '-O3'],
  [3, '-Os'],
  [8, '-Oz'],
  [4, '-O1 --prove'],
  [1, '-O3 --prove'],
  [1, '-Oz --prove'],
];

/** Each is added to a tenth of the modules. */
const EXTRA_FLAGS = ['--all-features', '--traps-never-happen'];

const { server, source, first, end, flags: fixedFlags, failures } = JSON.parse(process.argv[2]);
const optimizer = new Optimizer(server);

async function testSeed(seed) {
  const random = new Random(~seed);
  const ownFlags = SOURCES[source].flags;
  const mixed = ownFlags ? random.pick(ownFlags) : random.weighted(FLAG_MIX, ([share]) => share)[1];
  const extras = [...EXTRA_FLAGS, ...(SOURCES[source].permits ?? [])].filter(() => random.percent(10));
  const flags = (fixedFlags ?? [mixed, ...extras].join(' ')).split(' ');
  const bytes = await SOURCES[source].make(seed);
  const inspection = await inspect(bytes);
  const test = {
    bytes,
    // Most generated loops are in small functions, whose new code would otherwise be thrown away untested.
    flags: seed % 10 === 0 ? flags : skipping(flags, 'keep-kernels'),
    calls: inspection.chooseCalls(random, SOURCES[source].rounds),
  };
  const { changed, outcomes, failure } = await check(optimizer, test, inspection);
  if (failure) {
    failure.file = path.join(failures, `${source}-${seed}.wat`);
    await writeReproducer(failure.file, test, failure);
  }
  const finished = outcomes.slice(1).filter((outcome) => /^(returns|traps|throws)/.test(outcome));
  const count = (word) => finished.filter((outcome) => outcome.startsWith(word)).length;
  const counts = {
    modules: 1,
    changed: Number(changed),
    executed: Number(finished.length > 0),
    endless: Number(outcomes.includes(ENDLESS)),
    returns: count('returns'),
    traps: count('traps'),
    throws: count('throws'),
  };
  return { counts, failure: failure && { ...failure, flags: test.flags.join(' ') } };
}

for (let seed = first; seed < end; seed++) fs.writeSync(process.stdout.fd, `${JSON.stringify(await testSeed(seed))}\n`);
optimizer.close();
