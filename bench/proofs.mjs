// Prints how much of the optimizer's output the checker proves, and what --prove costs.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { afterWasmOpt, corpusModules } from './corpus.mjs';
import { scratchFile, timed } from './measure.mjs';
import { percent, printHeadings, printRow } from './tables.mjs';

/** @import { CorpusModule } from './corpus.mjs' */

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: 'string' }, tool: { type: 'string' } },
});
const tool = path.resolve(values.tool ?? path.join(import.meta.dirname, '../build/wasm-superopt'));

/** The columns of `verify`. @param {string} first @param {string} second */
function verdicts(first, second) {
  const run = spawnSync(tool, ['verify', '--json', first, second], { encoding: 'utf8', maxBuffer: Infinity });
  if (![0, 3, 4].includes(run.status ?? 1)) throw new Error(`verify failed: ${run.stderr}`);
  const { equal, unchanged, differs, unknown } = JSON.parse(run.stdout).counts;
  const changed = equal - unchanged + differs + unknown;
  return [changed, percent((equal - unchanged) / changed), differs];
}

/** @param {string} input @param {string} output @param {string[]} flags */
function optimize(input, output, flags) {
  const run = timed(tool, [input, '-o', output, '--no-cache', '-j', '1', '--stats=json', ...flags]);
  const { counters } = JSON.parse(run.printed);
  return { counters, seconds: run.cpuSeconds, saved: counters.input_code_bytes - counters.output_code_bytes };
}

/** @param {CorpusModule[]} modules @param {string} level */
function printOurs(modules, level) {
  const verified = ['changed', 'proved by `verify`', 'differ'];
  printHeadings(`\`-${level}\``, ...verified, '`--prove` gives up', 'keeps of the gain', 'time', 'with `--prove`');
  for (const { name, shipped } of modules) {
    const [input, output] = [afterWasmOpt(shipped, 'Oz'), scratchFile('out.wasm')];
    const proved = optimize(input, output, [`-${level}`, '--prove']);
    const plain = optimize(input, output, [`-${level}`]);
    const times = [`${plain.seconds.toFixed(1)} s`, `${(proved.seconds / plain.seconds).toFixed(1)}x`];
    printRow(name, ...verdicts(input, output), proved.counters.unproved, percent(proved.saved / plain.saved), ...times);
  }
}

/** @param {CorpusModule[]} modules */
function printWasmOpt(modules) {
  printHeadings('wasm-opt `-Oz`', 'changed', 'proved by `verify`', 'differ');
  for (const { name, shipped } of modules) printRow(name, ...verdicts(shipped, afterWasmOpt(shipped, 'Oz')));
}

const modules = await corpusModules(values);
for (const subject of positionals.length > 0 ? positionals : ['O2', 'Oz', 'wasm-opt']) {
  if (subject === 'wasm-opt') printWasmOpt(modules);
  else printOurs(modules, subject);
}
