// Prints the project's size and time figures beside wasm-opt's, as Markdown tables.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { geometricMean } from '../runtime-harness/statistics.mjs';
import { WASM_OPT_FEATURES, afterWasmOpt, corpusModules } from './corpus.mjs';
import { executedInstructions, scratchFile, sizeRatios, timed, workloadOutput } from './measure.mjs';

/** @import { CorpusModule } from './corpus.mjs' */
/**
 * `after`: the level at which the pinned wasm-opt makes the input, which is otherwise as shipped.
 * `peer`: the level at which it is run on that input, to compare with.
 * @typedef {{ flag: string, after?: string, peer?: string, countsWork?: boolean }} Setup
 */
/** @typedef {Record<string, number | undefined>} Figures */

/** @type {Record<string, Setup>} */
const SETUPS = {
  roundtrip: { flag: '--roundtrip', after: 'Oz' },
  size: { flag: '-Oz', after: 'Oz', peer: 'Oz' },
  speed: { flag: '-O3', after: 'O3', peer: 'O3', countsWork: true },
  alone: { flag: '-Oz', peer: 'Oz' },
  default: { flag: '-O2' },
  quick: { flag: '-O1' },
};

const USAGE = `usage: bench/run [SETUP...] [--only REGEX] [--large] [--tool PATH] [-- TOOL_FLAGS]
  SETUP    any of ${Object.keys(SETUPS).join(', ')} (default: all)
  --large  the two modules of 10 MB and more, without wasm-opt (default setup: default)`;

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);
/** @param {number[]} values */
const largest = (values) => Math.max(...values);
/** @param {number} ratio */
const percent = (ratio) => `${(100 * ratio).toFixed(2)}%`;
/** @param {number} digits */
const fixed = (digits) => (/** @type {number} */ value) => value.toFixed(digits);

/** @type {[key: string, heading: string, show: (value: number) => string, total: (values: number[]) => number][]} */
const COLUMNS = [
  ['code', 'code', percent, geometricMean],
  ['peerCode', 'wasm-opt code', percent, geometricMean],
  ['brotli', 'brotli', percent, geometricMean],
  ['peerBrotli', 'wasm-opt brotli', percent, geometricMean],
  ['work', 'executed', percent, geometricMean],
  ['peerWork', 'wasm-opt executed', percent, geometricMean],
  ['lifted', 'lifted', percent, geometricMean],
  ['seconds', 'seconds', fixed(2), sum],
  ['nativeSeconds', 'wasm-opt seconds', fixed(2), sum],
  ['mebibytes', 'peak MiB', fixed(0), largest],
  ['nativeMebibytes', 'wasm-opt MiB', fixed(0), largest],
];

/** @type {Map<string, ReturnType<typeof timed>>} */
const nativeRuns = new Map();

/** The system's native `wasm-opt -O3`, which is the yardstick for time. @param {string} input */
function nativeRun(input) {
  const run =
    nativeRuns.get(input) ?? timed('wasm-opt', ['-O3', ...WASM_OPT_FEATURES, input, '-o', scratchFile('native.wasm')]);
  nativeRuns.set(input, run);
  return run;
}

/** @param {CorpusModule} module @param {Setup} setup @returns {Figures} */
function measure(module, { flag, after, peer, countsWork }) {
  const input = after ? afterWasmOpt(module.shipped, after) : module.shipped;
  const output = scratchFile('out.wasm');
  const ours = timed(tool, [input, '-o', output, flag, '--stats=json', ...toolFlags]);
  const statistics = JSON.parse(ours.printed);
  if (statistics.counters.failed_self_checks > 0) throw new Error('a self-check failed');
  if (workloadOutput(module, output) !== workloadOutput(module, input))
    throw new Error('the workload gives another output');
  const native = values.large ? undefined : nativeRun(input);
  const outputs = peer && !values.large ? [output, afterWasmOpt(input, peer)] : [output];
  const [size, peerSize] = sizeRatios(input, outputs);
  const [before, ...work] = countsWork
    ? [input, ...outputs].map((file) => executedInstructions(tool, module, file))
    : [];
  return {
    ...size,
    peerCode: peerSize?.code,
    peerBrotli: peerSize?.brotli,
    work: work[0] && work[0] / before,
    peerWork: work[1] && work[1] / before,
    lifted: statistics.lifted_share,
    seconds: ours.seconds,
    cpuSeconds: ours.cpuSeconds,
    mebibytes: ours.mebibytes,
    nativeSeconds: native?.seconds,
    nativeCpuSeconds: native?.cpuSeconds,
    nativeMebibytes: native?.mebibytes,
  };
}

/** @param {Map<string, Figures>} results */
function printTable(results) {
  /** @param {string} key */
  const column = (key) => [...results.values()].flatMap((figures) => figures[key] ?? []);
  const columns = COLUMNS.filter(([key]) => column(key).length > 0);
  const rows = [
    ['module', ...columns.map(([, heading]) => heading)],
    ...[...results].map(([name, figures]) => [name, ...columns.map(([key, , show]) => show(figures[key] ?? NaN))]),
    ['all', ...columns.map(([key, , show, total]) => show(total(column(key))))],
  ];
  const widths = rows[0].map((_, i) => largest(rows.map((row) => row[i].length)));
  rows.splice(
    1,
    0,
    widths.map((width, i) => (i === 0 ? '-' : ':').padStart(width, '-')),
  );
  for (const row of rows)
    console.log(
      `| ${row.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join(' | ')} |`,
    );
  /** @param {string} ours @param {string} theirs */
  const ratio = (ours, theirs) => (sum(column(ours)) / sum(column(theirs))).toFixed(2);
  if (column('nativeSeconds').length > 0) {
    console.log(
      `\nTime against native wasm-opt -O3: ${ratio('seconds', 'nativeSeconds')}x by the clock, ${ratio('cpuSeconds', 'nativeCpuSeconds')}x in CPU time.`,
    );
  }
}

const words = process.argv.slice(2);
const toolFlags = words.includes('--') ? words.splice(words.indexOf('--')).slice(1) : [];
const { values, positionals } = parseArgs({
  args: words,
  allowPositionals: true,
  options: {
    only: { type: 'string' },
    large: { type: 'boolean' },
    tool: { type: 'string' },
    help: { type: 'boolean' },
  },
});
if (values.help || positionals.some((name) => !Object.hasOwn(SETUPS, name))) {
  console.log(USAGE);
  process.exit(values.help ? 0 : 2);
}
const tool = path.resolve(values.tool ?? path.join(import.meta.dirname, '../build/wasm-superopt'));
if (!fs.existsSync(tool)) {
  console.error(`There is no ${tool}; scripts/quickstart.sh builds it.`);
  process.exit(1);
}

const modules = await corpusModules(values);
for (const name of positionals.length > 0 ? positionals : values.large ? ['default'] : Object.keys(SETUPS)) {
  const setup = SETUPS[name];
  console.log(
    `\n### ${name}: \`${[setup.flag, ...toolFlags].join(' ')}\` ${setup.after ? `after wasm-opt \`-${setup.after}\`` : 'on the modules as shipped'}\n`,
  );
  /** @type {Map<string, Figures>} */
  const results = new Map();
  for (const module of modules) {
    try {
      results.set(module.name, measure(module, setup));
    } catch (error) {
      console.log(`${module.name} FAILED: ${/** @type {Error} */ (error).message}\n`);
      process.exitCode = 1;
    }
  }
  if (results.size > 0) printTable(results);
}
