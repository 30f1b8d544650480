// Csmith programs, compiled by clang. Compiling costs more than testing, so modules are cached.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { cacheFolder } from '../../../runtime-harness/folders.mjs';

const PRELUDE = path.join(import.meta.dirname, 'csmith-prelude.h');
const LEVELS = ['-O0', '-O2', '-Oz'];
const CSMITH_FLAGS = [
  '--concise',
  '--no-argc',
  '--max-funcs',
  '4',
  '--max-block-depth',
  '4',
  '--max-array-dim',
  '2',
  '--max-array-len-per-dim',
  '5',
  '--max-expr-complexity',
  '6',
  '--max-struct-fields',
  '5',
];
const COMPILE_FLAGS = ['--target=wasm32-wasi', '-w', '-I/usr/include/csmith', '-include', PRELUDE];
const LINK_FLAGS = ['-nostartfiles', '-Wl,--no-entry,--strip-all,-z,stack-size=32768'];

const recipe = createHash('sha256')
  .update(JSON.stringify([LEVELS, CSMITH_FLAGS, LINK_FLAGS]))
  .update(fs.readFileSync(PRELUDE))
  .digest('hex');

function compile(seed, folder, module) {
  // Csmith drops a file into its working folder.
  const source = execFileSync('csmith', ['--seed', String(seed), ...CSMITH_FLAGS], { cwd: folder, maxBuffer: 1 << 26 });
  const object = path.join(folder, `${seed}.${process.pid}.o`);
  const linked = `${object}.wasm`;
  execFileSync('clang-19', [...COMPILE_FLAGS, LEVELS[seed % LEVELS.length], '-c', '-xc', '-', '-o', object], {
    input: source,
  });
  // Linking apart, with no -O, keeps clang from running a wasm-opt that it finds on PATH.
  execFileSync('clang-19', ['--target=wasm32-wasi', ...LINK_FLAGS, object, '-o', linked]);
  fs.rmSync(object);
  fs.renameSync(linked, module);
}

export function csmithModule(seed) {
  const folder = cacheFolder('csmith', recipe.slice(0, 12));
  const module = path.join(folder, `${seed}.wasm`);
  if (!fs.existsSync(module)) compile(seed, folder, module);
  return fs.readFileSync(module);
}
