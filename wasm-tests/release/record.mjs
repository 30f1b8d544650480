// Made the files in data/ that a release has to write itself. They are frozen: running this with a
// later build would only make the test agree with that build.
// Usage: node record.mjs RELEASED_WASM_SUPEROPT
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { data, fieldsOf, jsonCalls, prepareScratch, run, scratch } from './calls.mjs';
import { withServer } from './server.mjs';

const release = path.resolve(process.argv[2]);
const keep = (name) => fs.copyFileSync(path.join(scratch, name), path.join(data, name));
function call(words) {
  const { status, stdout, stderr } = run(release, words);
  assert.equal(status, 0, stderr);
  return stdout;
}

prepareScratch();
call('subject.wat -O0 -o subject.wasm');
call('rules mine -Oz subject.wasm -o mined.rules');
call('instrument --wasi subject.wasm -o counting.wasm');
fs.writeFileSync(
  path.join(scratch, 'start.cjs'),
  `const system = new (require('node:wasi').WASI)({ version: 'preview1' });
   const counting = new WebAssembly.Module(require('node:fs').readFileSync('counting.wasm'));
   system.start(new WebAssembly.Instance(counting, system.getImportObject()));`,
);
fs.writeFileSync(path.join(scratch, 'subject.profile'), run(process.execPath, '--no-warnings start.cjs').stderr);

// A file holds only half of each key, and a server's names hold all of it.
fs.rmSync(path.join(scratch, 'cache.sqlite'), { force: true });
call('subject.wasm -Oz --strip-debug -o written --cache cache.sqlite');
const names = await withServer((port) => {
  call(`subject.wasm -Oz --strip-debug -o written --cache redis://127.0.0.1:${port}`);
  return execFileSync('redis-cli', ['-h', '127.0.0.1', '-p', `${port}`, 'keys', '*:f*:*'], { encoding: 'utf8' });
});
for (const name of ['subject.wasm', 'mined.rules', 'subject.profile', 'cache.sqlite']) keep(name);

const { profiled_instructions } = JSON.parse(call('subject.wasm -O1 --profile subject.profile --stats=json')).counters;
const recorded = {
  profiled_instructions,
  cache: JSON.parse(call('cache stats --json --cache cache.sqlite')),
  entries: names.trim().split('\n').sort(),
  fields: Object.fromEntries(
    jsonCalls.map((words) => [words, [...new Set(fieldsOf(JSON.parse(run(release, words).stdout)))]]),
  ),
};
assert.equal(recorded.entries.length, recorded.cache.functions + recorded.cache.fragments);
fs.writeFileSync(path.join(data, 'recorded.json'), `${JSON.stringify(recorded, null, 2)}\n`);
