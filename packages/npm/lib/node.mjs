// `optimize` under Node: the command runs in a process of its own, in a temporary folder.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { invoke } from './invocation.mjs';
import { locate } from './locate.mjs';

export { OptimizeError } from './invocation.mjs';

/** @import { Workspace } from './invocation.mjs' */

/** @param {string} folder @param {AbortSignal | undefined} signal @returns {Workspace} */
const workspaceIn = (folder, signal) => ({
  write: (name, contents) => fs.writeFile(path.join(folder, name), contents),
  read: async (name) => new Uint8Array(await fs.readFile(path.join(folder, name))),
  async run(words, hear) {
    const [program, ...first] = locate();
    const child = spawn(program, [...first, ...words], { cwd: folder, signal, stdio: ['ignore', 'pipe', 'pipe'] });
    child.stderr.setEncoding('utf8').on('data', hear);
    const [stdout, [status, killer]] = await Promise.all([text(child.stdout), once(child, 'close')]);
    if (killer) throw new Error(`wasm-superopt was ended by ${killer}`);
    return { status, stdout };
  },
});

/** The command runs in another folder than the caller. @param {string[]} flags */
const withAbsoluteCache = (flags) =>
  flags.map((flag, index) => {
    const [, name, place] = flags[index - 1] === '--cache' ? ['', '', flag] : (flag.match(/^(--cache=)(.*)/) ?? []);
    return place && !/^\w+:\/\//.test(place) ? name + path.resolve(place) : flag;
  });

/** @type {typeof import('../index.mjs').optimize} */
export async function optimize(bytes, options = {}) {
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'wasm-superopt-'));
  try {
    const flags = withAbsoluteCache(options.flags ?? []);
    return await invoke(workspaceIn(folder, options.signal), bytes, { ...options, flags });
  } finally {
    await fs.rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
