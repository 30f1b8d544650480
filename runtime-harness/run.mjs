// Checks that two modules give the same output, and times them in real engines.
// docs/runtime-harness.md is the manual.
import fs from 'node:fs';
import path from 'node:path';
import { UsageError, main } from './command.mjs';
import { exportSubject, wasiSubject, workloadSubject } from './subjects.mjs';

/** @param {string} file */
function readModule(file) {
  const bytes = fs.readFileSync(file);
  try {
    new WebAssembly.Module(bytes);
  } catch (error) {
    throw new Error(`${file}: ${/** @type {Error} */ (error).message}`, { cause: error });
  }
  return bytes;
}

await main({
  usage: `run.mjs ORIGINAL.wasm OPTIMIZED.wasm WHAT [OPTIONS] [-- ARGUMENTS]
  --export NAME    call an export; each argument is a number or "random" (default: all random)
  --wasi           run a WASI program with the arguments
  --workload FILE  run a script whose default export takes the module's bytes and returns its output`,
  fileCount: 2,
  options: { export: { type: 'string' }, wasi: { type: 'boolean' }, workload: { type: 'string' } },
  async subjects({ values, files, rest }) {
    if ([values.export, values.wasi, values.workload].filter(Boolean).length !== 1)
      throw new UsageError('give exactly one of --export, --wasi and --workload');
    if (values.workload && rest.length) throw new UsageError('a workload takes no arguments');
    const pair = { original: readModule(files[0]), optimized: readModule(files[1]) };
    const name = path.basename(files[0], '.wasm');
    if (values.export) return [await exportSubject(name, pair, values.export, rest)];
    return [
      values.wasi
        ? wasiSubject(name, pair, rest)
        : workloadSubject(name, pair, { script: fs.realpathSync(values.workload) }),
    ];
  },
});
