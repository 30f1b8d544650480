// The three kinds of thing that can be timed. Each says what to ask an engine for one sample.
import fs from 'node:fs';
import path from 'node:path';
import { addDriverLoop } from './driver-loop.mjs';
import { scratchFolder } from './folders.mjs';

/** @import { Request } from './page/protocol.mjs' */
/** @typedef {{ original: Uint8Array, optimized: Uint8Array }} Pair */
/** The control is the original again. @typedef {'original' | 'optimized' | 'control'} Role */
/**
 * Only a loop heeds the `calls` given to `request`; the other kinds make one run.
 * @typedef {object} Subject
 * @property {string} name
 * @property {Request['kind']} kind
 * @property {number} rounds how many rounds to take unless the user says
 * @property {(role: Role, calls: Calls) => Request} request
 */
/** @typedef {{ draws: number, repeats: number, seed: number }} Calls */

/** @param {Pair} pair @returns {Record<Role, string>} */
function store({ original, optimized }) {
  const folder = scratchFolder();
  /** @param {Role} role @param {Uint8Array} bytes */
  const write = (role, bytes) => {
    const file = path.join(folder, `${role}.wasm`);
    fs.writeFileSync(file, bytes);
    return file;
  };
  return {
    original: write('original', original),
    optimized: write('optimized', optimized),
    control: write('control', original),
  };
}

/** @param {string} name @param {Pair} pair @param {string} exportName @param {string[]} words @returns {Promise<Subject>} */
export async function exportSubject(name, pair, exportName, words) {
  const files = store({
    original: await addDriverLoop(pair.original, exportName, words),
    optimized: await addDriverLoop(pair.optimized, exportName, words),
  });
  return {
    name,
    kind: 'loop',
    rounds: 100,
    request: (role, calls) => ({ kind: 'loop', module: files[role], ...calls }),
  };
}

/** @param {string} name @param {Pair} pair @param {string[]} words @returns {Subject} */
export function wasiSubject(name, pair, words) {
  const files = store(pair);
  return {
    name,
    kind: 'wasi',
    rounds: 30,
    request: (role) => ({ kind: 'wasi', module: files[role], words: ['program', ...words] }),
  };
}

/**
 * `shipped` is the module that the script's glue loads, if that is not the original.
 * @param {string} name @param {Pair} pair @param {{ script: string, name?: string, shipped?: string }} workload
 * @returns {Subject}
 */
export function workloadSubject(name, pair, workload) {
  const files = store(pair);
  const shipped = workload.shipped ?? files.original;
  return {
    name,
    kind: 'workload',
    rounds: 12,
    request: (role) => ({ kind: 'workload', module: files[role], ...workload, shipped }),
  };
}
