// What the harness's commands share: options, the loop over engines, and the three outputs.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { chromium, firefox } from './engines/browsers.mjs';
import { node } from './engines/node.mjs';
import { wasmer } from './engines/wasmer.mjs';
import { measureAll } from './measure.mjs';
import { chart, means, table } from './report.mjs';
import { MIN_SAMPLES } from './statistics.mjs';

/** @import { Row } from './report.mjs' */
/** @import { Subject } from './subjects.mjs' */
/** `rest` is what follows `--`. @typedef {{ values: Record<string, any>, files: string[], rest: string[] }} CommandLine */
/**
 * @typedef {object} Command
 * @property {string} usage
 * @property {number} fileCount
 * @property {import('node:util').ParseArgsOptionsConfig} options
 * @property {(line: CommandLine) => Promise<Subject[]>} subjects
 * @property {(row: Row) => number | undefined} [reference]
 * @property {boolean} [printsMeans]
 */

const ENGINES = [wasmer, chromium, firefox, node];
const JSON_VERSION = 1;
const COMMON_USAGE = `
  --engines LIST   any of ${ENGINES.map(({ name }) => name)} (default: all)
  --rounds N       samples of each module, at least ${MIN_SAMPLES}
  --method NAME    together (on one core, by CPU time) or turns (default: together where possible)
  --timeout S      give up on a run after S seconds (default: 300)
  --json FILE      also write the results as JSON
  --chart FILE     also draw them as SVG`;

export class UsageError extends Error {}

/** @param {Command} command @returns {CommandLine} */
function parse(command) {
  const words = process.argv.slice(2);
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const text = /** @type {const} */ ({ type: 'string' });
  const options = {
    engines: text,
    rounds: text,
    method: text,
    timeout: text,
    json: text,
    chart: text,
    ...command.options,
  };
  try {
    const { values, positionals } = parseArgs({
      args: words.slice(0, end),
      options: { ...options, help: { type: 'boolean' } },
      allowPositionals: true,
    });
    return { values, files: positionals, rest: words.slice(end + 1) };
  } catch (error) {
    throw new UsageError(/** @type {Error} */ (error).message, { cause: error });
  }
}

/** @param {CommandLine['values']} values */
function readSettings(values) {
  const rounds = values.rounds === undefined ? undefined : Number(values.rounds);
  if (rounds !== undefined && !(Number.isInteger(rounds) && rounds >= MIN_SAMPLES))
    throw new UsageError(`--rounds takes a whole number of at least ${MIN_SAMPLES}`);
  const timeout = Number(values.timeout ?? 300);
  if (!(timeout > 0 && timeout < 1e6)) throw new UsageError('--timeout takes a positive number of seconds');
  /** @type {string[]} */
  const names = values.engines?.split(',') ?? ENGINES.map(({ name }) => name);
  const unknown = names.find((name) => !ENGINES.some((engine) => engine.name === name));
  if (unknown !== undefined) throw new UsageError(`there is no engine "${unknown}"`);
  const { method } = values;
  if (![undefined, 'together', 'turns'].includes(method)) throw new UsageError('--method takes together or turns');
  return { rounds, timeout, method, engines: ENGINES.filter(({ name }) => names.includes(name)) };
}

/** Resolves to the exit status. @param {Command} command */
async function run(command) {
  const line = parse(command);
  if (line.values.help) {
    console.log(`usage: ${command.usage}${COMMON_USAGE}`);
    return 0;
  }
  if (line.files.length !== command.fileCount)
    throw new UsageError(`expected ${command.fileCount} file name(s), got ${line.files.length}`);
  const settings = readSettings(line.values);
  const subjects = await command.subjects(line);
  /** @type {Row[]} */
  const rows = [];
  for (const engine of settings.engines) {
    for await (const result of measureAll(engine, subjects, settings)) {
      if (process.stderr.isTTY) console.error(`${result.subject} in ${result.engine}: ${result.status}`);
      rows.push({ ...result, reference: command.reference?.(result) });
    }
  }
  const results = subjects.flatMap(({ name }) => rows.filter(({ subject }) => subject === name));
  process.stdout.write(table(results));
  if (command.printsMeans) process.stdout.write(means(results));
  if (line.values.json)
    fs.writeFileSync(line.values.json, `${JSON.stringify({ version: JSON_VERSION, results }, null, 2)}\n`);
  if (line.values.chart) fs.writeFileSync(line.values.chart, chart(results));
  /** @param {string} status */
  const any = (status) => results.some((result) => result.status === status);
  if (any('differs')) return 3;
  return any('failed') || !any('measured') ? 1 : 0;
}

/** @param {Command} command */
export async function main(command) {
  // Leaving through `exit` stops the browsers and removes the scratch folders.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
  const status = await run(command).catch((error) => {
    console.error(`error: ${error.message}`);
    if (error instanceof UsageError) console.error(`usage: ${command.usage}${COMMON_USAGE}`);
    return error instanceof UsageError ? 2 : 1;
  });
  // An engine that timed out while starting would keep the process alive.
  process.stdout.write('', () => process.exit(status));
}

/** @param {string} tool @param {Uint8Array} original @param {string[]} flags @returns {import('./subjects.mjs').Pair} */
export function optimizedPair(tool, original, flags) {
  return {
    original,
    optimized: execFileSync(tool, ['-', '-o', '-', '-q', ...flags], { input: original, maxBuffer: Infinity }),
  };
}
