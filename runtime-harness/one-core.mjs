// Pins programs to one core. Those that run there at once take turns every few milliseconds, so whatever slows the
// machine slows all alike, and the ratio of their CPU times is far steadier than that of runs in turn.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';

/** `timeout` is in seconds. @typedef {{ core: string | undefined, timeout: number }} Place */

/** Node does not say what a child has used, and bash does, to the millisecond. */
const REPORTING_TIME = ['bash', '-c', '"$@"; status=$?; times >&4; exit $status', 'bash'];

/** The last core that this process may use, or nothing where there is no `taskset` to pin with. */
export function chooseCore() {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  return status === 0 ? stdout.match(/(\d+)\s*$/)?.[1] : undefined;
}

/** The children's user and system time are on the second line of what `times` prints. @param {Buffer} printed */
function childMilliseconds(printed) {
  const times = [...printed.toString().matchAll(/(\d+)m(\d+)\D(\d{3})s/g)].slice(2);
  return times.reduce((sum, [, minutes, seconds, rest]) => sum + 60_000 * Number(minutes) + Number(seconds + rest), 0);
}

/**
 * Runs a program with empty input. `reply` is what it wrote to file descriptor 3, and `milliseconds` its CPU time.
 * @param {string[]} words @param {Place & { cwd?: string, env?: NodeJS.ProcessEnv }} options
 */
export async function runOnCore(words, { core, timeout, ...options }) {
  const [program, ...rest] = [...(core === undefined ? [] : ['taskset', '-c', core]), ...REPORTING_TIME, ...words];
  // In a process group of its own, the program can be stopped together with the shell around it.
  const child = spawn(program, rest, { ...options, detached: true, stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'pipe'] });
  let stopped = false;
  const stop = () => {
    stopped = true;
    if (child.pid && child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
  };
  const timer = setTimeout(stop, timeout * 1000);
  process.on('exit', stop);
  try {
    const streams = child.stdio
      .slice(1)
      .map((stream) => buffer(/** @type {import('node:stream').Readable} */ (stream)));
    const [[status], stdout, stderr, reply, times] = await Promise.all([once(child, 'close'), ...streams]);
    if (stopped) throw new Error(`no answer within ${timeout} s`);
    return { status, stdout, stderr, reply, milliseconds: childMilliseconds(times) };
  } finally {
    clearTimeout(timer);
    process.off('exit', stop);
  }
}
