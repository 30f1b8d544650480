// The corpus: modules as npm packages ship them, and as wasm-opt leaves them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { cacheFolder } from '../runtime-harness/folders.mjs';

/** @typedef {{ name: string, shipped: string, script: string }} CorpusModule */

const FOLDER = path.join(import.meta.dirname, 'corpus');
const SCRIPT = path.join(FOLDER, 'workloads.mjs');

/** The pinned wasm-opt, which sets the sizes to beat. */
export const PINNED_WASM_OPT = path.join(import.meta.dirname, '../node_modules/binaryen/bin/wasm-opt');

/** What the corpus uses. With more, wasm-opt would emit features that the modules' users lack. */
export const WASM_OPT_FEATURES = [
  'bulk-memory',
  'sign-ext',
  'nontrapping-float-to-int',
  'simd',
  'reference-types',
  'multivalue',
  'exception-handling',
  'threads',
].map((name) => `--enable-${name}`);

/**
 * Installs the packages if need be.
 * @param {{ only?: string, large?: boolean }} choice @returns {Promise<CorpusModule[]>}
 */
export async function corpusModules({ only = '', large = false } = {}) {
  /** @type {Record<string, { file: string, large?: boolean }>} */
  const entries = (await import(SCRIPT)).default;
  const modules = Object.entries(entries)
    .filter(([name, entry]) => Boolean(entry.large) === large && new RegExp(only).test(name))
    .map(([name, { file }]) => ({ name, shipped: path.join(FOLDER, 'node_modules', file), script: SCRIPT }));
  if (modules.length === 0) throw new Error(`no corpus module matches ${only}`);
  if (!modules.every(({ shipped }) => fs.existsSync(shipped))) {
    console.error('Installing the corpus with npm');
    execFileSync('npm', ['ci', '--loglevel=error'], { cwd: FOLDER, stdio: ['ignore', 2, 2] });
  }
  return modules;
}

/**
 * The path of `file` after the pinned wasm-opt at a level such as "Oz". That is slow, so it is kept.
 * @param {string} file @param {string} level
 */
export function afterWasmOpt(file, level) {
  const flags = [`-${level}`, ...WASM_OPT_FEATURES];
  const key = createHash('sha256')
    .update(fs.readFileSync(PINNED_WASM_OPT))
    .update(flags.join())
    .update(fs.readFileSync(file));
  const result = path.join(cacheFolder('wasm-opt'), `${key.digest('hex').slice(0, 24)}.wasm`);
  if (!fs.existsSync(result)) {
    const partial = `${result}.${process.pid}`;
    execFileSync(process.execPath, [PINNED_WASM_OPT, ...flags, file, '-o', partial], { stdio: ['ignore', 2, 2] });
    fs.renameSync(partial, result);
  }
  return result;
}
