// Finds the command: the native program of this platform's package, or else the WebAssembly build.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

function nativeProgram() {
  try {
    const manifest = `wasm-superopt-${process.platform}-${process.arch}/package.json`;
    const folder = path.dirname(createRequire(import.meta.url).resolve(manifest));
    return path.join(folder, 'bin', process.platform === 'win32' ? 'wasm-superopt.exe' : 'wasm-superopt');
  } catch {
    return undefined;
  }
}

/** A package manager may install the program beside a C library that is too old, or musl. @param {string} program */
const starts = (program) => spawnSync(program, ['--version'], { stdio: 'ignore' }).status === 0;

/** @type {string[] | undefined} */
let found;

/** The program, and the words that go before its arguments. */
export function locate() {
  if (found) return found;
  const native = nativeProgram();
  const fallback = [process.execPath, fileURLToPath(new URL('../wasm/wasm-superopt.cjs', import.meta.url))];
  return (found = native && starts(native) ? [native] : fallback);
}
