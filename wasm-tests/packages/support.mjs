// What the tests of the npm package and of the page share. They take those from dist/, and
// compare them with the native build that WASM_SUPEROPT names.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { assemble } from '../../runtime-harness/text.mjs';

export const root = path.join(import.meta.dirname, '../..');
export const native = path.resolve(process.env.WASM_SUPEROPT ?? path.join(root, 'build/wasm-superopt'));
export const version = execFileSync(native, ['--version'], { encoding: 'utf8' }).match(/\d+\.\d+\.\d+/)[0];
export const released = (suffix) => path.join(root, 'dist', `wasm-superopt-${version}${suffix}`);

export const sample = await assemble(fs.readFileSync(path.join(root, 'bench/synthesis/naive.wat'), 'utf8'));

export const nativeBytes = (input, ...flags) =>
  execFileSync(native, ['-', '-o', '-', '-q', '--no-cache', ...flags], { input, maxBuffer: 1 << 26 });
