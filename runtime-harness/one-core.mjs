// Pins programs to one core. Two that run there at once take turns every few milliseconds, so whatever slows the
// machine slows both alike, and the ratio of their CPU times is far steadier than that of two runs in turn.
import { spawnSync } from 'node:child_process';

/** The last core that this process may use, or nothing where there is no `taskset` to pin with. */
export function chooseCore() {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  return status === 0 ? stdout.match(/(\d+)\s*$/)?.[1] : undefined;
}

/** The arguments for `spawn`. @param {string | undefined} core @param {string[]} words @returns {[string, string[]]} */
export const onCore = (core, words) =>
  core === undefined ? [words[0], words.slice(1)] : ['taskset', ['-c', core, ...words]];
