// Runs scripts that wast2json has converted, in V8: node run.mjs SCRIPT.json...
// It knows the commands that the hazards use, whose values are all integers.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';

const READERS = { i32: (text) => Number(text) | 0, i64: (text) => BigInt.asIntN(64, BigInt(text)) };
const valuesOf = (list) => list.map(({ type, value }) => READERS[type](value));

function runScript(file) {
  const registered = {};
  let current;
  const invoke = ({ field, args }) => [current[field](...valuesOf(args)) ?? []].flat();
  const handlers = {
    module({ filename }) {
      const module = new WebAssembly.Module(fs.readFileSync(path.join(path.dirname(file), filename)));
      current = new WebAssembly.Instance(module, registered).exports;
    },
    register: ({ as }) => (registered[as] = current),
    assert_return: ({ action, expected }) => assert.deepEqual(invoke(action), valuesOf(expected)),
    assert_trap: ({ action }) => assert.throws(() => invoke(action), WebAssembly.RuntimeError),
  };
  for (const command of JSON.parse(fs.readFileSync(file, 'utf8')).commands) {
    try {
      handlers[command.type](command);
    } catch (error) {
      console.error(`FAILED ${file}, line ${command.line}: ${error.message}`);
      process.exitCode = 1;
    }
  }
}

process.argv.slice(2).forEach(runScript);
