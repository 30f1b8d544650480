// Wasmer, through the Rust program in ../wasmer-runner, which is built on first use.
import { spawn, spawnSync } from 'node:child_process';
import path from 'node:path';
import readline from 'node:readline';
import { cacheFolder } from '../folders.mjs';
import { MissingEngine, findProgram } from './engine.mjs';
import { launchWasmer } from './wasmer-command.mjs';

function build() {
  const cargo = findProgram('CARGO', ['cargo'], 'install Rust 1.95 or later');
  const target = cacheFolder('wasmer-runner');
  const manifest = path.join(import.meta.dirname, '../wasmer-runner/Cargo.toml');
  const { status } = spawnSync(
    cargo,
    ['build', '--release', '--locked', '--manifest-path', manifest, '--target-dir', target],
    { stdio: ['ignore', 2, 2] },
  );
  if (status !== 0) throw new MissingEngine('cargo could not build the runner, which needs Rust 1.95 or later');
  return path.join(target, 'release/wasmer-runner');
}

/** @type {import('./engine.mjs').Engine} */
export const wasmer = {
  name: 'wasmer',
  runsJavaScript: false,
  launch: launchWasmer,
  async start() {
    const runner = spawn(build(), { stdio: ['pipe', 'pipe', 'inherit'] });
    const lines = readline.createInterface({ input: runner.stdout })[Symbol.asyncIterator]();
    const receive = async () => JSON.parse((await lines.next()).value ?? '{"error": "the runner ended"}');
    // Writing to a runner that has ended fails; `receive` reports that.
    runner.stdin.on('error', () => {});
    return {
      version: (await receive()).version,
      ask(request) {
        runner.stdin.write(`${JSON.stringify(request)}\n`);
        return receive();
      },
      stop: async () => runner.kill(),
    };
  },
};
