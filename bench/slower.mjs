// Looks for small loops that the optimizer makes slower in real engines. docs/time.md is the manual.
import path from 'node:path';
import { parseArgs } from 'node:util';
import { geometricMean } from '../runtime-harness/statistics.mjs';
import { codeOf, disassemble } from '../runtime-harness/text.mjs';
import { compile, explain, optimize, passNames } from './slower/build.mjs';
import { SHAPES, generate } from './slower/shapes.mjs';
import { percent, printHeadings, printRow } from './tables.mjs';
import { chooseLoad, medians, playRound, requireSameBehaviour } from './timing/compare.mjs';
import { enginesNamed } from './timing/engines.mjs';

/** @import { Kernels, Ratios } from './timing/compare.mjs' */
/** @typedef {ReturnType<typeof generate>} Loop */
/** @typedef {{ name: string, levels: string[], ratios: Ratios }} Result */

const USAGE = `usage: node bench/slower.mjs [OPTIONS] [-- TOOL_FLAGS]
  --levels LIST    default: O1,O2,O3,Os
  --seeds A-B      the loops of each shape (default: 1-4)
  --only REGEX     only the loops whose name, such as ring-1, matches
  --engines LIST   any of v8, spidermonkey, cranelift (default: v8,cranelift)
  --rounds N       rounds for a loop that looks slower in its first (default: 5)
  --show NAME      print a loop's source, its text before and after, and what the tool did
  --bisect NAME    time a loop with each pass left out in turn
  --tool PATH      default: build/wasm-superopt`;

const SAMPLE_MILLISECONDS = 15;
/** A ratio above `suspect` is timed again; a median above `slower` fails the run. */
const LIMITS = { warm: { suspect: 1.06, slower: 1.1 }, first: { suspect: 1.12, slower: 1.15 } };
const ROWS_SHOWN = 10;

/** @param {string} key */
const runOf = (key) => (key.endsWith(' first') ? 'first' : 'warm');
/** @param {Ratios} ratios @param {'suspect' | 'slower'} limit */
const keysOver = (ratios, limit) => Object.keys(ratios).filter((key) => ratios[key] > LIMITS[runOf(key)][limit]);
/** @param {Result} result */
const worst = ({ ratios }) => Math.max(...Object.values(ratios));

/** Further rounds go only to the engines in which the loop still looks slower. @param {Loop} loop @param {Kernels} kernels */
async function time(loop, kernels) {
  await requireSameBehaviour(kernels);
  const load = await chooseLoad(kernels[0], SAMPLE_MILLISECONDS, loop.once);
  const rounds = [await playRound(engines, kernels, load, 0)];
  while (rounds.length < roundCount) {
    const suspects = keysOver(medians(rounds), 'suspect').map((key) => key.split(' ')[0]);
    if (suspects.length === 0) break;
    const doubtful = engines.filter(({ name }) => suspects.includes(name));
    rounds.push(await playRound(doubtful, kernels, load, rounds.length));
  }
  return medians(rounds);
}

/**
 * Optimizes once for each label, and groups the labels by their output, which then needs timing only once.
 * @param {Uint8Array} input @param {string[]} labels @param {(label: string) => string[]} flagsOf
 */
async function distinctOutputs(input, labels, flagsOf) {
  /** @type {{ output: Buffer, labels: string[] }[]} */
  const groups = [];
  for (const label of labels) {
    const output = await optimize(tool, input, [...flagsOf(label), ...toolFlags]);
    const group = groups.find((known) => known.output.equals(output));
    if (group) group.labels.push(label);
    else groups.push({ output, labels: [label] });
  }
  return groups;
}

/** @param {Loop} loop @returns {AsyncGenerator<Result>} */
async function* measure(loop) {
  const input = await compile(loop);
  for (const { output, labels } of await distinctOutputs(input, levels, (level) => [level])) {
    if (Buffer.compare(codeOf(output), codeOf(input)) !== 0)
      yield { name: loop.name, levels: labels, ratios: await time(loop, [input, output]) };
  }
}

/** @param {Result[]} results */
function printSlowest(results) {
  const slower = results.filter(({ ratios }) => keysOver(ratios, 'slower').length > 0);
  const shown = results.toSorted((left, right) => worst(right) - worst(left));
  printHeadings('loop', 'levels', ...Object.keys(results[0].ratios));
  for (const result of shown.filter((result, rank) => rank < ROWS_SHOWN || slower.includes(result)))
    printRow(result.name, result.levels.join(' '), ...Object.values(result.ratios).map(percent));
  return slower.length;
}

/** @param {Result[]} results */
function printMeans(results) {
  const keys = Object.keys(results[0].ratios);
  printHeadings('level', 'changed', ...keys.map((key) => `${key}: mean, slowest`));
  for (const level of levels) {
    const changed = results.filter((result) => result.levels.includes(level));
    const cells = keys.map((key) => {
      const ratios = changed.map((result) => result.ratios[key]);
      return changed.length > 0 ? `${percent(geometricMean(ratios))}, ${percent(Math.max(...ratios))}` : '';
    });
    printRow(level, changed.length, ...cells);
  }
}

/** @param {Loop[]} loops */
async function survey(loops) {
  const results = [];
  let failed = 0;
  for (const loop of loops) {
    try {
      for await (const result of measure(loop)) {
        console.error(result.name, ...result.levels, ...Object.values(result.ratios).map(percent));
        results.push(result);
      }
    } catch (error) {
      console.log(`${loop.name} FAILED: ${/** @type {Error} */ (error).message}`);
      failed++;
    }
  }
  const slower = results.length > 0 ? printSlowest(results) : 0;
  if (results.length > 0) printMeans(results);
  console.log(`\nloops=${loops.length} timed=${results.length} slower=${slower} failed=${failed}`);
  process.exitCode = slower + failed > 0 ? 1 : 0;
}

/** @param {Loop} loop */
async function show(loop) {
  const input = await compile(loop);
  console.log(`// clang ${loop.flags.join(' ')}\n${loop.source}\n;; before\n${await disassemble(input)}`);
  for (const { output, labels } of await distinctOutputs(input, levels, (level) => [level])) {
    console.log(`;; after ${labels.join(' ')}\n${await disassemble(output)}`);
    console.log(`${explain(tool, input, [labels[0], ...toolFlags])}\n`);
  }
}

/** A pass that is not listed makes no difference to the output. @param {Loop} loop @param {string} level */
async function bisect(loop, level) {
  const input = await compile(loop);
  const everything = passNames(tool, input);
  if (everything.length === 0) throw new Error(`${tool} knows none of the passes in src/passes`);
  /** @param {string} label */
  const flagsOf = (label) => [
    level,
    ...(label === 'none' ? [] : ['--skip-pass', label === 'all' ? everything.join() : label]),
  ];
  const groups = await distinctOutputs(input, ['none', ...everything, 'all'], flagsOf);
  for (const [index, { output, labels }] of groups.entries()) {
    const ratios = await time(loop, [input, output]);
    if (index === 0) printHeadings(`left out of ${level}`, ...Object.keys(ratios));
    const named = index === 0 ? labels.filter((label) => !everything.includes(label)) : labels;
    printRow(named.join(' or '), ...Object.values(ratios).map(percent));
  }
}

/** @param {string} name */
function loopNamed(name) {
  const [, shape, seed] = name.match(/^(.*)-(\d+)$/) ?? [];
  if (!Object.hasOwn(SHAPES, shape))
    throw new Error(`there is no loop "${name}": a name is a shape and a seed, as in ring-1`);
  return generate(shape, Number(seed));
}

/** @param {string} seeds @param {RegExp} only */
function loopsOf(seeds, only) {
  const [first, last = first] = seeds.split('-').map(Number);
  const loops = Array.from({ length: last - first + 1 }, (_, index) => first + index)
    .flatMap((seed) => Object.keys(SHAPES).map((shape) => generate(shape, seed)))
    .filter(({ name }) => only.test(name));
  if (loops.length === 0) throw new Error('--seeds and --only leave no loop');
  return loops;
}

const words = process.argv.slice(2);
const toolFlags = words.includes('--') ? words.splice(words.indexOf('--')).slice(1) : [];
const { values } = parseArgs({
  args: words,
  options: {
    levels: { type: 'string', default: 'O1,O2,O3,Os' },
    seeds: { type: 'string', default: '1-4' },
    only: { type: 'string', default: '' },
    engines: { type: 'string', default: 'v8,cranelift' },
    rounds: { type: 'string', default: '5' },
    show: { type: 'string' },
    bisect: { type: 'string' },
    tool: { type: 'string', default: path.join(import.meta.dirname, '../build/wasm-superopt') },
    help: { type: 'boolean' },
  },
});
const roundCount = Number(values.rounds);
if (values.help || !(roundCount >= 1)) {
  console.log(USAGE);
  process.exit(values.help ? 0 : 2);
}
const tool = path.resolve(values.tool);
const levels = values.levels.split(',').map((level) => `-${level}`);
const engines = values.show ? [] : enginesNamed(values.engines);

if (values.show) await show(loopNamed(values.show));
else if (values.bisect) for (const level of levels) await bisect(loopNamed(values.bisect), level);
else await survey(loopsOf(values.seeds, new RegExp(values.only)));
