// The engines that run a timed command, each as a process of its own.
import path from 'node:path';
import { findProgram } from '../../runtime-harness/engines/engine.mjs';
import { locateWasmer } from '../../runtime-harness/engines/wasmer-command.mjs';

/**
 * `locate` gives the words that go before the module's path.
 * @typedef {{ name: string, hasTiers: boolean, locate(): string[], decode(printed: Buffer): Buffer }} Engine
 */

const HOST = path.join(import.meta.dirname, 'host.js');

/** @param {Buffer} printed */
const fromHexadecimal = (printed) => Buffer.from(printed.toString().trim(), 'hex');

/** @type {Engine[]} */
const ENGINES = [
  { name: 'v8', hasTiers: true, locate: () => [process.execPath, HOST], decode: fromHexadecimal },
  {
    name: 'spidermonkey',
    hasTiers: false,
    locate: () => [
      findProgram('SPIDERMONKEY', ['js140', 'js128', 'js115', 'js102'], 'install the package libmozjs-*-dev'),
      '--wasm-compiler=optimizing',
      HOST,
    ],
    decode: fromHexadecimal,
  },
  { name: 'cranelift', hasTiers: false, locate: () => [locateWasmer(), 'run', '--cranelift'], decode: (raw) => raw },
];

/** Fails at once if one is unknown or missing. @param {string} list names with commas between */
export const enginesNamed = (list) =>
  list.split(',').map((name) => {
    const engine = ENGINES.find((known) => known.name === name);
    if (!engine) throw new Error(`there is no engine "${name}", only ${ENGINES.map((known) => known.name).join(', ')}`);
    engine.locate();
    return engine;
  });
