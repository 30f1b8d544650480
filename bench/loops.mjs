// What driving does, and how long it takes, as Markdown tables. docs/loops.md has the figures.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { assemble, codeSize, disassemble } from '../runtime-harness/text.mjs';
import { WASM_OPT_FEATURES, corpusModules } from './corpus.mjs';
import { scratchFile, timed } from './measure.mjs';
import { printHeadings, printRow } from './tables.mjs';

const USAGE = `usage: node bench/loops.mjs [thesis] [compiled] [corpus] [--only REGEX] [--tool PATH]
  thesis    the time to optimize the thesis's loops
  compiled  what becomes of the loops in bench/loops; needs clang-19, lld-19 and rustc for wasm32
  corpus    loops seen, tried, bounded and replaced in the corpus, and the time that takes`;

const DRIVING_PASSES = ['drive-calls', 'drive'];
const WITHOUT_DRIVING = ['--skip-pass', DRIVING_PASSES.join()];
const REPLACEMENTS = ['evaluated', 'synthesized', 'closed', 'unrolled', 'peeled'];
const THESIS_SECONDS = { babbage: 67.2, bubblesort4: 12.5, popcount: 3.1, idgcd: 0.56, popcount64: 45 };
const RUSTC = process.env.RUSTC ?? '/usr/bin/rustc';

/** @param {string} input @param {string[]} flags */
function optimize(input, ...flags) {
  const output = scratchFile('out.wasm');
  const run = timed(tool, [input, '-o', output, '-j', '1', '--no-cache', '--stats=json', ...flags]);
  /** @type {Record<string, number>} */
  const counters = JSON.parse(run.printed).counters;
  return { bytes: fs.readFileSync(output), counters, seconds: run.cpuSeconds };
}

async function thesis() {
  printHeadings('loop', 'thesis, s', '`-O2`, s', '`-O3`, s', '`-O3 --prove`, s');
  for (const [name, seconds] of Object.entries(THESIS_SECONDS).filter(([name]) => only.test(name))) {
    const input = scratchFile('in.wasm');
    const folder = name === 'popcount64' ? 'loops' : '../runtime-harness/thesis';
    const source = path.join(import.meta.dirname, folder, `${name}.wat`);
    fs.writeFileSync(input, await assemble(fs.readFileSync(source, 'utf8')));
    const times = [['-O2'], ['-O3'], ['-O3', '--prove']].map((flags) => optimize(input, ...flags).seconds);
    printRow(name, seconds, ...times.map((time) => time.toFixed(2)));
  }
}

/** Runs an export on fixed inputs: what the host sees, and how many instructions that takes.
 * @param {Uint8Array} bytes @param {string} name */
async function execute(bytes, name) {
  const free = /^\s*(\(|\)|(nop|drop|block|loop|unreachable|else|end|return)\b)/;
  const tick = 'global.get $steps i32.const 1 i32.add global.set $steps';
  const lines = (await disassemble(bytes)).trimEnd().split('\n').slice(0, -1);
  const text = lines.map((line) => (free.test(line) ? line : `${tick} ${line}`)).join('\n');
  const counting = await assemble(`${text}\n(global $steps (export "steps") (mut i32) (i32.const 0)))`);
  /** @type {unknown[]} */
  const seen = [];
  const env = new Proxy({}, { get: () => (/** @type {unknown} */ value) => seen.push(value) });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(new Uint8Array(counting)), { env });
  for (const seed of [0, 1, -1, 0x80000000, 123456789]) seen.push(/** @type {Function} */ (exports[name])(seed, 200));
  return { seen: seen.join(), steps: Number(/** @type {WebAssembly.Global} */ (exports.steps).value) };
}

/** @param {Record<string, number>} counters @param {string} prefix */
const countedUnder = (counters, prefix) =>
  Object.keys(counters).flatMap((key) => (key.startsWith(prefix) && counters[key] > 0 ? key.slice(prefix.length) : []));

/** What became of a program's own loop. The one around it always stays, as too long.
 * @param {Record<string, number>} counters */
function outcome(counters) {
  const done = [
    ...countedUnder(counters, 'loops_').filter((kind) => REPLACEMENTS.includes(kind)),
    ...countedUnder(counters, 'calls_').flatMap((kind) => (kind === 'evaluated' ? 'call evaluated' : [])),
  ];
  if (done.length > 0) return done.join(', ');
  const others = { ...counters, loops_left_long: counters.loops_left_long - 1 };
  return counters.loops_seen > 1 ? `left: ${countedUnder(others, 'loops_left_').join(', ')}` : 'no loop';
}

/** @param {string} object @param {string} name @param {string} level */
async function describeProgram(object, name, level) {
  const input = scratchFile('program.wasm');
  execFileSync('wasm-ld-19', [object, '--no-entry', '--allow-undefined', `--export=${name}`, '-o', input]);
  const [undriven, driven] = [optimize(input, level, ...WITHOUT_DRIVING), optimize(input, level)];
  const [original, before, after] = await Promise.all(
    [fs.readFileSync(input), undriven.bytes, driven.bytes].map((bytes) => execute(bytes, name)),
  );
  if (after.seen !== original.seen) throw new Error(`${name} behaves differently after ${level}`);
  const growth = codeSize(driven.bytes) - codeSize(undriven.bytes);
  const effect = `, ${Math.round((100 * after.steps) / before.steps)}%, ${growth > 0 ? '+' : ''}${growth} B`;
  return outcome(driven.counters) + (growth !== 0 || after.steps !== before.steps ? effect : '');
}

/** @param {string} source @param {string} level */
function compile(source, level) {
  const object = scratchFile(`loops-${level}.o`);
  if (source.endsWith('.c')) {
    execFileSync('clang-19', ['--target=wasm32', '-ffreestanding', `-O${level}`, '-c', source, '-o', object]);
  } else {
    const flags = ['--target=wasm32-unknown-unknown', '--edition=2021', '--crate-type=lib', '--emit=obj'];
    execFileSync(RUSTC, [...flags, `-Copt-level=${level}`, source, '-o', object]);
  }
  return object;
}

async function compiled() {
  printHeadings('loop', 'built `-O2`, then `-O2`', 'built `-O2`, then `-O3`', 'built `-Os`, then `-Oz`');
  for (const [language, file] of Object.entries({ C: 'loops.c', Rust: 'loops.rs' })) {
    const source = path.join(import.meta.dirname, 'loops', file);
    const [fast, small] = [compile(source, '2'), compile(source, 's')];
    for (const [, name] of fs.readFileSync(source, 'utf8').matchAll(/^(?:PROGRAM\(| +run_)(\w+)/gm)) {
      if (!only.test(name)) continue;
      printRow(
        `${name} (${language})`,
        await describeProgram(fast, `run_${name}`, '-O2'),
        await describeProgram(fast, `run_${name}`, '-O3'),
        await describeProgram(small, `run_${name}`, '-Oz'),
      );
    }
  }
}

/** With all other passes off, since the difference of two whole jobs would be mostly noise. @param {string} input */
function drivingSeconds(input) {
  const pipeline = fs.readFileSync(path.join(import.meta.dirname, '../src/passes/function/pipeline.c'), 'utf8');
  const all = [...pipeline.matchAll(/\{"([\w-]+)", pass_/g)].map(([, name]) => name);
  const others = all.filter((name) => !DRIVING_PASSES.includes(name));
  return optimize(input, '--skip-pass', others.join()).seconds - optimize(input, '--skip-pass', all.join()).seconds;
}

async function corpus() {
  printHeadings(
    'module',
    'seen',
    'tried',
    'bounded',
    'replaced',
    'calls replaced',
    'driving, s',
    'job, s',
    'wasm-opt, s',
  );
  for (const { name, shipped: input } of await corpusModules({ only: only.source })) {
    const { counters, seconds } = optimize(input);
    const native = timed('wasm-opt', ['-O3', ...WASM_OPT_FEATURES, input, '-o', scratchFile('native.wasm')]);
    printRow(
      name,
      counters.loops_seen,
      counters.loops_tried,
      counters.loops_bounded,
      REPLACEMENTS.reduce((sum, kind) => sum + counters[`loops_${kind}`], 0),
      counters.calls_evaluated + counters.calls_specialized,
      ...[drivingSeconds(input), seconds, native.cpuSeconds].map((time) => time.toFixed(2)),
    );
  }
}

/** @type {Record<string, () => Promise<void>>} */
const PARTS = { thesis, compiled, corpus };
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string' }, tool: { type: 'string' }, help: { type: 'boolean' } },
});
if (values.help || positionals.some((name) => !Object.hasOwn(PARTS, name))) {
  console.log(USAGE);
  process.exit(values.help ? 0 : 2);
}
const tool = path.resolve(values.tool ?? path.join(import.meta.dirname, '../build/wasm-superopt'));
const only = new RegExp(values.only ?? '');
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) await PARTS[name]();
