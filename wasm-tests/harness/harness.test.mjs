// The runtime harness, in Node. Nothing here depends on how long anything took.
// HARNESS_ENGINES=wasmer,chromium,firefox,node runs the same checks in the other engines.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { scratchFolder } from '../../runtime-harness/folders.mjs';
import { chart, table } from '../../runtime-harness/report.mjs';
import { estimate, verdict } from '../../runtime-harness/statistics.mjs';
import { assemble } from '../../runtime-harness/text.mjs';
import './benchmarks.mjs';

const ENGINES = process.env.HARNESS_ENGINES ?? 'node';
const folder = scratchFolder();
const inFolder = (name) => path.join(folder, name);

/** Has an export, is a WASI program that prints its result, and suits the workload below. */
const program = (doubling) => `(module
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  (memory (export "memory") 1)
  (data (i32.const 0) "\\08\\00\\00\\00\\04\\00\\00\\00")
  (func $f (export "f") (param i32 f64) (result i32 f64) local.get 0 ${doubling} local.get 1)
  (func (export "_start") (local $left i32)
    (local.set $left (i32.const 200000))
    (loop (br_if 0 (local.tee $left (i32.sub (local.get $left) (i32.const 1)))))
    i32.const 8 (call $f (i32.const 21) (f64.const 0)) drop i32.store
    (drop (call $write (i32.const 1) (i32.const 0) (i32.const 1) (i32.const 12)))))`;
const MODULES = {
  original: 'i32.const 2 i32.mul',
  right: 'i32.const 1 i32.shl',
  wrong: 'i32.const 2 i32.shl',
  trapping: 'unreachable',
  endless: '(loop (br 0))',
};
for (const [name, code] of Object.entries(MODULES))
  fs.writeFileSync(inFolder(`${name}.wasm`), await assemble(program(code)));
fs.writeFileSync(
  inFolder('workload.mjs'),
  `export default async (bytes) =>
  (await WebAssembly.instantiate(bytes, { wasi_snapshot_preview1: { fd_write() {} } })).instance.exports.f(21, 0);`,
);

function harness(optimized, words, env = {}) {
  const script = path.join(import.meta.dirname, '../../runtime-harness/run.mjs');
  const common = ['original.wasm', `${optimized}.wasm`, '--engines', ENGINES, '--rounds', '6', '--json', 'out.json'];
  const run = spawnSync(process.execPath, [script, ...common, ...words], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  return { ...run, results: JSON.parse(fs.readFileSync(inFolder('out.json'))).results };
}

for (const words of [['--export', 'f', '--', 'random', '1.5'], ['--wasi'], ['--workload', 'workload.mjs']]) {
  const everyEngineSays = (run, status) => {
    for (const result of run.results)
      assert.equal(
        result.status,
        words[0] === '--workload' && result.engine === 'wasmer' ? 'unsupported' : status,
        run.stdout,
      );
  };
  test(`${words[0]} refuses to time a module that computes something else`, () => {
    const run = harness('wrong', words);
    everyEngineSays(run, 'differs');
    assert.equal(run.status, 3);
  });
  test(`${words[0]} measures a module that computes the same`, () => {
    const run = harness('right', words);
    everyEngineSays(run, 'measured');
    assert.equal(run.status, 0);
  });
}

const TOGETHER = ['--method', 'together', '--engines', ENGINES.includes('wasmer') ? 'wasmer,node' : 'node'];

test('--method together gives first and warm runs apart, each with a control', () => {
  const run = harness('right', ['--wasi', ...TOGETHER]);
  assert.equal(run.status, 0, run.stdout);
  assert.ok(run.results.every(({ method, rounds }) => method === 'together' && rounds === 6));
  const node = run.results.at(-1);
  for (const figures of [node, node.first])
    assert.ok(figures.ratio.median > 0 && figures.control.median > 0 && figures.milliseconds > 0 && figures.verdict);
  assert.match(run.stdout, /node, first run/);
});

test('--method together compares outputs, and names a module that traps or never ends', () => {
  assert.equal(harness('wrong', ['--wasi', ...TOGETHER]).status, 3);
  assert.equal(harness('wrong', ['--workload', 'workload.mjs', ...TOGETHER]).status, 3);
  for (const { reason } of harness('trapping', ['--wasi', ...TOGETHER]).results)
    assert.match(reason, /^optimized module: .*unreachable/);
  for (const { reason } of harness('endless', ['--wasi', '--timeout', '5', ...TOGETHER]).results)
    assert.match(reason, /no answer within 5 s/);
});

test('--method falls back to turns where processes cannot be pinned, unless told not to', () => {
  const withoutTaskset = (...words) =>
    harness('right', ['--wasi', '--engines', 'node', ...words], { PATH: folder }).results[0];
  assert.equal(withoutTaskset().method, 'turns');
  assert.equal(withoutTaskset('--method', 'together').status, 'unsupported');
});

test('a missing engine is reported as missing', () => {
  const run = harness('right', ['--wasi', '--engines', 'firefox'], { FIREFOX: inFolder('absent') });
  assert.match(run.stdout, /missing: .*install the package firefox-esr/);
  assert.equal(run.status, 1);
});

test("intervals use the sign test's ranks", () => {
  const ranks = (count) => estimate(Array.from({ length: count }, (_, index) => count - index));
  assert.deepEqual(ranks(6), { median: 3.5, low: 1, high: 6 });
  assert.deepEqual(ranks(20), { median: 10.5, low: 6, high: 15 });
  assert.deepEqual(ranks(100), { median: 50.5, low: 40, high: 61 });
});

test('a change within the control is no change', () => {
  const between = (low, high) => ({ median: (low + high) / 2, low, high });
  assert.equal(verdict(between(0.9, 0.95), between(0.98, 1.02)), 'faster');
  assert.equal(verdict(between(0.9, 0.95), between(0.94, 1.02)), 'no measurable change');
  assert.equal(verdict(between(1.05, 1.1), between(0.98, 1.02)), 'slower');
});

test('names stay text', () => {
  const rows = [{ subject: '<b>\x1b', engine: 'node', status: 'failed', reason: '' }];
  assert.ok(!chart(rows).includes('<b>') && !table(rows).includes('\x1b'));
});
