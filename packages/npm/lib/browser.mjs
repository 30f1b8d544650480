// `optimize` in a browser: each call has its own instance of the WebAssembly build, with its files in memory.
import load from '../wasm/wasm-superopt.mjs';
import { invoke } from './invocation.mjs';

export { OptimizeError } from './invocation.mjs';

/** A stream of the program's, which writes a byte at a time. @param {(text: string) => void} take */
function decodeTo(take) {
  const decoder = new TextDecoder();
  return (/** @type {number} */ byte) => take(decoder.decode(Uint8Array.of(byte), { stream: true }));
}

/** @type {typeof import('../index.mjs').optimize} */
export async function optimize(bytes, options = {}) {
  options.signal?.throwIfAborted();
  /** @type {(text: string) => void} */
  let listener = () => {};
  const outcome = { status: -1, stdout: '' };
  const { FS, callMain } = await load({
    stdout: decodeTo((text) => (outcome.stdout += text)),
    stderr: decodeTo((text) => listener(text)),
    onExit: (status) => (outcome.status = status),
  });
  /** @type {import('./invocation.mjs').Workspace} */
  const space = {
    write: (name, contents) => FS.writeFile(name, contents),
    read: (name) => FS.readFile(name),
    async run(words, hear) {
      listener = hear;
      callMain(words);
      return outcome;
    },
  };
  return invoke(space, bytes, options);
}
