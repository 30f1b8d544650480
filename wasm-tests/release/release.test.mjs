// What was written against release 8d91714 still works. Nothing here holds an output's bytes or a
// message's words, and a later build may always take more and print more.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { data, fieldsOf, levels, options, prepareScratch, run, scratch, settings, statuses } from './calls.mjs';
import { withServer } from './server.mjs';

const { WASM_SUPEROPT, RELEASE_CLIENT, LOAD_ENTRIES } = process.env;
const recorded = JSON.parse(fs.readFileSync(path.join(data, 'recorded.json'), 'utf8'));
const read = (name) => fs.readFileSync(path.join(scratch, name));
prepareScratch();

function call(words, status = 0, context = {}) {
  const result = run(WASM_SUPEROPT, words, context);
  assert.equal(result.status, status, `${words}: ${result.stderr}`);
  return result;
}

const statistics = (words) => JSON.parse(call(`${words} --stats=json --no-cache`).stdout);
const optimized = (words) => call(`subject.wasm -O1 -o - ${words}`).bytes;

test('every option is taken', () => {
  for (const [start, choices] of Object.entries(options)) {
    // Proposals and ways of pruning do not exclude each other, so one call can try them all.
    const { together, alone } = Object.groupBy(choices, (words) =>
      /^--(en|dis)able-|^--no-prune-/.test(words) ? 'together' : 'alone',
    );
    for (const words of [...alone, ...(together ? [together.join(' ')] : [])]) {
      fs.rmSync(path.join(scratch, 'written'), { force: true });
      call(`${start} ${words}`);
      assert.equal(fs.existsSync(path.join(scratch, 'written')), /written/.test(start + words), words);
    }
  }
});

test("a worker's options are taken", () =>
  withServer((port) => {
    const url = `redis://127.0.0.1:${port}`;
    call(`worker --cache ${url} --idle-exit 0.01 --reclaim-after 9 -q`);
    call('worker --idle-exit 0.01 --quiet', 0, { env: { WASM_SUPEROPT_CACHE: url } });
  }));

test('exit statuses', () => {
  for (const [status, calls] of Object.entries(statuses)) for (const words of calls) call(words, Number(status));
});

test('options mean what they did', () => {
  for (const level of levels) assert.equal(statistics(`sum.wat ${level}`).level, level === '-O' ? '-Os' : level);
  assert.equal(statistics('sum.wat').level, '-O2');
  assert.deepEqual(call('- -O0 -o -', 0, { input: read('subject.wasm') }).bytes, read('subject.wasm'));
  for (const words of ['-S', '--emit-text']) assert.match(`${optimized(words)}`, /^\(module/);
  for (const words of ['-q', '--quiet']) assert.equal(call(`sum.wat -o written ${words}`).stderr, '');
  const sections = (words, name) => WebAssembly.Module.customSections(new WebAssembly.Module(optimized(words)), name);
  assert.equal(sections('-g', 'name').length, 1);
  assert.equal(sections('--strip-debug', 'name').length, 0);
  assert.match(`${Buffer.from(sections('-osu a.map', 'sourceMappingURL')[0])}`, /a\.map$/);
  assert.equal(statistics('sum.wat -O1 --only f').counters.functions_changed, 1);
  assert.equal(statistics('sum.wat -O1 --only g').counters.functions_changed, 0);
  call('verify loads.wat plain.wat', 3);
  call('verify loads.wat plain.wat -tnh');
  assert.match(call('explain sum.wat --dot').stdout, /^digraph/);
  assert.match(call('synth sum.wat --effort 1').stdout, /\(module/);
});

test('every JSON field and counter is there, with its type', () => {
  for (const [words, fields] of Object.entries(recorded.fields)) {
    const found = new Set(fieldsOf(JSON.parse(run(WASM_SUPEROPT, words).stdout)));
    const missing = fields.filter((field) => !found.has(field));
    assert.deepEqual(missing, [], words);
  }
});

test('its cache opens whole, and takes new entries beside its own', () => {
  const totals = () => JSON.parse(call('cache stats --json --cache cache.sqlite').stdout);
  const intact = () => Number(run(LOAD_ENTRIES, `cache.sqlite ${recorded.entries.join(' ')}`).stdout);
  const { functions, fragments } = totals();
  assert.deepEqual([functions, fragments], [recorded.cache.functions, recorded.cache.fragments]);
  assert.equal(intact(), recorded.entries.length);
  const build = () => JSON.parse(call('subject.wasm -O1 --stats=json --cache cache.sqlite').stdout);
  assert.deepEqual(build().warnings, []);
  assert.ok(build().counters.functions_cached > 0);
  assert.equal(intact(), recorded.entries.length);
});

test('its profile gives the same counts', () => {
  const { counters } = statistics('subject.wasm -O1 --profile subject.profile');
  assert.equal(counters.profiled_instructions, recorded.profiled_instructions);
});

test('its rule files are proved and used', () => {
  call('rules check language.rules mined.rules');
  assert.doesNotMatch(`${optimized('-S --rules language.rules')}`, /i32\.rotl/);
  assert.doesNotMatch(
    `${optimized('-S --rules mined.rules --only either')}`,
    /local\.get \S+\s+local\.get \S+\s+i32\.add/,
  );
});

test('a client of its C API', () => {
  const words = settings.map((setting) => setting.replace(' ', '=')).join(' ');
  const { status, stdout, stderr } = run(RELEASE_CLIENT, `subject.wasm subject.profile mined.rules ${words}`);
  assert.equal(status, 0, stderr);
  const counters = new Map(stdout.split('\n').map((line) => line.split(' ')));
  for (const field of Object.values(recorded.fields).flat()) {
    const [, name] = /^\.counters\.(\w+)/.exec(field) ?? [];
    assert.ok(name === undefined || counters.has(name), field);
  }
  assert.equal(Number(counters.get('profiled_instructions')), recorded.profiled_instructions);
});
