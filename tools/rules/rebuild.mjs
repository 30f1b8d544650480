// Makes the files of src/rules/builtin/generated again, and proves all the built-in rules.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { corpusModules } from '../../bench/corpus.mjs';
import { benchmarkPrograms } from '../../bench/programs.mjs';

const USAGE =
  'usage: node tools/rules/rebuild.mjs [enumerate] [mine] [prove] [--build FOLDER] [--effort N] [--top N] [--module FILE]...';
const ROOT = path.join(import.meta.dirname, '../..');
const GENERATED = path.join(ROOT, 'src/rules/builtin/generated');
const HEADER = ';; Written by tools/rules/rebuild.mjs from what `rules mine` finds in real modules.\n(version 1)\n';
/** The rest stay unmined, so that bench/rules.mjs can show what the rules do for other code. */
const MINED_CORPUS = '^(lua|sqlite|oniguruma|mozjpeg|dprint-toml|source-map)$';
const MINED_PROGRAMS = '^(bigint|bzip2|containers|deflate|image|jpeg|json|markdown|regex)$';
/** A rule cannot match across branches, and the other searches would only take time. */
const SKIPPED_PASSES = 'synthesize-regions,polish,drive,drive-calls,sweep';
/** A rarer rule, or one with a longer text, is not worth the time that matching it takes. */
const LEAST_OCCURRENCES = 3;
const LONGEST_RULE = 320;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    build: { type: 'string', default: path.join(ROOT, 'build') },
    effort: { type: 'string', default: '50' },
    top: { type: 'string', default: '80' },
    module: { type: 'string', multiple: true, default: [] },
  },
});

/** Builds one of the project's programs with the rules as they now are, and runs it.
 * @param {string} target @param {string[]} flags */
function run(target, flags) {
  execFileSync('cmake', ['--build', values.build, '--target', target], { stdio: ['ignore', 2, 2] });
  execFileSync(path.join(values.build, target), flags, { stdio: 'inherit' });
}

/** A search would not find again what is already built in. @param {string[]} names */
function forget(...names) {
  for (const name of names) fs.writeFileSync(path.join(GENERATED, name), '(version 1)\n');
}

function enumerate() {
  const mined = fs.readFileSync(path.join(GENERATED, 'mined.rules'));
  forget('enumerated.rules', 'mined.rules');
  run('enumerate_rules', [path.join(import.meta.dirname, 'search.grammar'), path.join(GENERATED, 'enumerated.rules')]);
  fs.writeFileSync(path.join(GENERATED, 'mined.rules'), mined);
}

/** Synthesis runs last, and its results may hide their meaning from the passes before it.
 * @param {string} rule */
function madeLate(rule) {
  const needsItsSweep = /\((zeros|ones|m(in|ax)_[su]|condition|demanded) /.test(rule);
  return needsItsSweep ? rule : rule.replace(/^(\(rule \S+ )(.*)$/m, '$1(late $2)');
}

/** @param {string} entry a rule under its comment */
const isWorthShipping = (entry) =>
  Number(entry.match(/^;; found (\d+) /)?.[1]) >= LEAST_OCCURRENCES &&
  entry.length - entry.indexOf('(rule ') <= LONGEST_RULE;

async function mine() {
  const modules = [
    ...(await corpusModules({ only: MINED_CORPUS })).map(({ shipped }) => shipped),
    ...benchmarkPrograms(MINED_PROGRAMS).map(({ file }) => file),
    ...values.module,
  ];
  const found = path.join(values.build, 'found.rules');
  const flags = [
    '-Oz',
    '--skip-pass',
    SKIPPED_PASSES,
    '--no-cache',
    '--rank',
    'benefit',
    '--effort',
    values.effort,
    '--top',
    values.top,
  ];
  forget('mined.rules');
  run('wasm-superopt', ['rules', 'mine', ...flags, ...modules, '-o', found]);
  const entries = fs.readFileSync(found, 'utf8').trim().split('\n\n').filter(isWorthShipping);
  fs.writeFileSync(
    path.join(GENERATED, 'mined.rules'),
    HEADER + entries.map((entry) => `\n${madeLate(entry)}\n`).join(''),
  );
}

const prove = () => run('wasm-superopt', ['rules', 'check']);

/** @type {Record<string, () => void | Promise<void>>} */
const steps = { enumerate, mine, prove };
if (positionals.some((name) => !Object.hasOwn(steps, name))) {
  console.error(USAGE);
  process.exit(2);
}
for (const [name, step] of Object.entries(steps)) {
  if (positionals.length === 0 || positionals.includes(name)) await step();
}
