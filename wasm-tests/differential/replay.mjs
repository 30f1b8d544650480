// replay.mjs SERVER FILE...: runs reproducers, and fails if any of them still shows a fault.
import path from 'node:path';
import { check } from './check.mjs';
import { Optimizer } from './optimizer.mjs';
import { inspect } from './plan.mjs';
import { readReproducer } from './reproducer.mjs';

const [server, ...files] = process.argv.slice(2);
if (!files.length) {
  console.error('usage: replay.mjs SERVER FILE...');
  process.exit(2);
}
const optimizer = new Optimizer(path.resolve(server));
for (const file of files) {
  const test = await readReproducer(file);
  const { failure } = await check(optimizer, test, await inspect(test.bytes));
  console.log(failure ? `FAILED ${file} ${failure.kind}: ${failure.detail}` : `passed ${file}`);
  if (failure) process.exitCode = 1;
}
optimizer.close();
