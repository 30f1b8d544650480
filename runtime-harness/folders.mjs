// Where files are kept: a cache that outlives runs, and scratch folders that do not.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** A folder for things that are slow to make, outside the checkout. @param {string[]} names */
export function cacheFolder(...names) {
  const root = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  const folder = path.join(root, 'wasm-superopt-tests', ...names);
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/** @type {string[]} */
const scratchFolders = [];
process.on('exit', () => {
  for (const folder of scratchFolders) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** A new folder that is removed when the process exits. */
export function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'wasm-superopt-'));
  scratchFolders.push(folder);
  return folder;
}
