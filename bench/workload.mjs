// Runs one workload request, given as JSON, in a process of its own, and prints the reply last.
import fs from 'node:fs';
import { execute } from '../runtime-harness/page/execute.mjs';

Date.now = () => 0; // Lua seeds its hashes from the clock, which would make instruction counts drift.

const platform = {
  read: (/** @type {string} */ file) => fs.promises.readFile(file),
  importScript: (/** @type {string} */ file) => import(file),
};
fs.writeSync(1, `\n${JSON.stringify(await execute(platform, JSON.parse(process.argv[2])))}`);
process.exit();
