// Wasmer's own command, for runs that are each a process.
import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { cacheFolder, scratchFolder } from '../folders.mjs';
import { runOnCore } from '../one-core.mjs';
import { findProgram } from './engine.mjs';

const VERSION = '7.0.1';
const COMPILED = 'program.wasmu';

/** The one that WASMER names, or else conda-forge's, which is fetched on first use. */
export function locateWasmer() {
  if (process.env.WASMER) return findProgram('WASMER', ['wasmer'], 'install Wasmer 7');
  const prefix = path.join(cacheFolder(), `wasmer-${VERSION}`);
  const program = path.join(prefix, 'bin/wasmer');
  if (!fs.existsSync(program)) {
    const micromamba = findProgram(
      'MICROMAMBA',
      ['micromamba'],
      'set WASMER to the path of Wasmer 7, install micromamba',
    );
    const words = ['create', '-q', '-y', '-p', prefix, '-c', 'conda-forge', `wasmer=${VERSION}`];
    execFileSync(micromamba, words, { stdio: ['ignore', 2, 2] });
  }
  return program;
}

/** Compiles beforehand, and times the whole process. @type {import('./engine.mjs').Launcher} */
export function launchWasmer(request, place) {
  if (request.kind !== 'wasi') throw new Error("Wasmer's command runs only WASI programs");
  const wasmer = locateWasmer();
  // A folder for each module lets all have one name, which a program can see.
  const cwd = scratchFolder();
  const options = { cwd, env: { ...process.env, WASMER_DIR: cwd, WASMER_CACHE_DIR: cwd } };
  /** @param {string[]} words */
  const ask = (...words) =>
    execFileSync(wasmer, words, { ...options, encoding: 'utf8', stdio: 'pipe', timeout: place.timeout * 1000 });
  ask('compile', '--cranelift', request.module, '-o', COMPILED);
  const words = [wasmer, 'run', '--cranelift', COMPILED, '--', ...request.words.slice(1)];
  return {
    version: `${ask('--version').match(/\d\S*/)?.[0]} (Cranelift)`,
    async run() {
      const { status, stdout, stderr, milliseconds } = await runOnCore(words, { ...place, ...options });
      const trap = status !== 0 && stderr.toString().match(/RuntimeError: .*|^error: (Unable to|Instantiation).*/m);
      if (trap) throw new Error(trap[0]);
      const digests = [stdout, stderr].map((bytes) => hash('sha256', bytes).slice(0, 24));
      return [{ milliseconds, output: `exit ${status}, output ${digests}` }];
    },
  };
}
