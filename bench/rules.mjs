// The figures of docs/rules.md: inference, mining, and what the rules gain without a solver.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { afterWasmOpt, corpusModules } from './corpus.mjs';
import { executedInstructions, scratchFile, sizeRatios, timed } from './measure.mjs';
import { testPrograms } from './rules/programs.mjs';
import { unminedModules } from './rules/unmined.mjs';
import { percent } from './tables.mjs';

/** @import { CorpusModule } from './corpus.mjs' */

const USAGE = 'usage: node bench/rules.mjs inference|mining|programs|share... [--only REGEX] [--tool PATH]';
const SECONDS_FOR_A_RULE = 60;
/** No built-in rule was mined from these corpus modules, or written after reading them. */
const UNMINED = /^(brotli|resvg)$/;
const RULE_PASSES = 'rewrite,rewrite-known,rewrite-demanded';
const SYNTHESIS_PASSES = 'synthesize,synthesize-regions';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string', default: '' }, tool: { type: 'string' } },
});
const tool = values.tool ?? path.join(import.meta.dirname, '../build/wasm-superopt');

/** @param {string} rule @returns {{ printed: string, cpuSeconds: number }} */
function infer(rule) {
  const file = scratchFile('one.rules');
  fs.writeFileSync(file, `(version 1)\n${rule}`);
  // Finding nothing has an exit status of its own, and is a result like any other.
  return timed('sh', ['-c', '"$0" rules infer "$1" || [ $? = 4 ]', tool, file]);
}

async function inference() {
  const text = fs.readFileSync(path.join(import.meta.dirname, 'rules/preconditions.rules'), 'utf8');
  const rules = text
    .split(/^(?=\(rule )/m)
    .filter((rule) => rule.startsWith('(') && new RegExp(values.only).test(rule));
  const results = rules.map((rule) => {
    const name = rule.split(' ')[1];
    const { printed, cpuSeconds } = infer(rule);
    const inTime = cpuSeconds <= SECONDS_FOR_A_RULE;
    const valid = inTime && printed.includes('(rule ');
    const precondition = printed.match(/^ {2}if (.*)\)$/m)?.[1] ?? '';
    if (valid && precondition === '') throw new Error(`${name} needs no precondition, so it does not belong here`);
    const weakest = valid && printed.includes('weakest (proved)');
    const verdict = weakest ? 'weakest' : valid ? 'valid' : 'none';
    console.log(`${name.padEnd(24)} ${verdict.padEnd(7)} ${cpuSeconds.toFixed(2).padStart(6)} s  ${precondition}`);
    return { valid, weakest, cpuSeconds };
  });
  /** @param {'valid' | 'weakest'} key */
  const tally = (key) => {
    const count = results.filter((result) => result[key]).length;
    return `${count} (${percent(count / results.length)})`;
  };
  const seconds = results.map(({ cpuSeconds }) => cpuSeconds).sort((a, b) => a - b);
  console.log(
    `\n${results.length} rules: the weakest precondition for ${tally('weakest')}, a valid one for ${tally('valid')}.`,
  );
  console.log(`CPU seconds: median ${seconds[seconds.length >> 1].toFixed(2)}, longest ${seconds.at(-1)?.toFixed(1)}.`);
}

/** @param {string[]} inputs */
function mine(inputs) {
  const file = scratchFile('mined.rules');
  execFileSync(tool, ['rules', 'mine', '-Oz', '--no-cache', ...inputs, '-o', file], { stdio: 'inherit' });
  execFileSync(tool, ['rules', 'check', file], { stdio: 'inherit' });
}

async function mining() {
  const modules = (await corpusModules({ only: values.only })).filter(({ name }) => !UNMINED.test(name));
  mine(modules.map(({ shipped }) => afterWasmOpt(shipped, 'Oz')));
}

const programs = async () => mine(await testPrograms());

/** @param {CorpusModule} module @param {string} input @param {string[]} outputs */
function workRatios(module, input, outputs) {
  const work = executedInstructions(tool, module, input);
  return outputs.map((file) => executedInstructions(tool, module, file) / work);
}

async function share() {
  const setups = [
    ['-O1'],
    ['-O2'],
    ['-O2', '--skip-pass', SYNTHESIS_PASSES],
    ['-O2', '--skip-pass', `${SYNTHESIS_PASSES},${RULE_PASSES}`],
  ];
  console.log('| module | measure | -O1 saves | -O2 saves | share | rules add | synthesis then adds |');
  console.log('|---|---|--:|--:|--:|--:|--:|');
  const modules = [...(await corpusModules({ only: UNMINED.source })), ...unminedModules()];
  for (const module of modules.filter(({ name }) => new RegExp(values.only).test(name))) {
    const input = afterWasmOpt(module.shipped, 'O3');
    const outputs = setups.map((flags, i) => {
      const output = scratchFile(`${i}.wasm`);
      execFileSync(tool, [input, '-o', output, '-q', '--no-cache', ...flags]);
      return output;
    });
    const sizes = sizeRatios(input, outputs);
    const measures = {
      code: sizes.map(({ code }) => code),
      brotli: sizes.map(({ brotli }) => brotli),
      ...(module.script && { executed: workRatios(module, input, outputs) }),
    };
    for (const [measure, [quick, full, unsynthesized, bare]] of Object.entries(measures)) {
      const cells = [1 - quick, 1 - full, (1 - quick) / (1 - full), bare - unsynthesized, unsynthesized - full];
      console.log(
        `| ${module.name} | ${measure} | ${cells.map((cell) => `${(100 * cell).toFixed(2)}%`).join(' | ')} |`,
      );
    }
  }
}

/** @type {Record<string, () => Promise<void>>} */
const parts = { inference, mining, programs, share };
if (positionals.length === 0 || positionals.some((name) => !Object.hasOwn(parts, name))) {
  console.error(USAGE);
  process.exit(2);
}
for (const name of positionals) await parts[name]();
