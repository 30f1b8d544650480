#!/usr/bin/env node
// Runs the command, and ends as it does.
import { spawn } from 'node:child_process';
import { locate } from '../lib/locate.mjs';

const SIGNALS = /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP']);

const [program, ...first] = locate();
const child = spawn(program, [...first, ...process.argv.slice(2)], { stdio: 'inherit' });
for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
child.on('exit', (status, signal) => {
  if (!signal) process.exit(status);
  process.removeAllListeners(signal);
  process.exitCode = 1;
  process.kill(process.pid, signal);
});
