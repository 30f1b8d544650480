// Carries out requests in a JavaScript engine. The same code runs in Node and in the browsers.
import { ConsoleStdout, File, OpenFile, WASI } from '@bjorn3/browser_wasi_shim';

/** @import { LoopRequest, Reply, Request, Sample, WasiRequest, WorkloadRequest } from './protocol.mjs' */
/** @typedef {Uint8Array<ArrayBuffer>} Bytes */
/** @typedef {{ read(path: string): Promise<Bytes>, importScript(path: string, shipped: Bytes): Promise<any> }} Platform */

/** @type {Map<string, WebAssembly.Module>} */
const modules = new Map();

/** @param {BlobPart[]} parts */
async function digest(parts) {
  const hash = await crypto.subtle.digest('SHA-256', await new Blob(parts).arrayBuffer());
  return Array.from(new Uint8Array(hash, 0, 12), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/**
 * Adds a custom section with a random name. Engines share machine code between equal modules, which
 * would make the control more like the original than any other module can be.
 * @param {Bytes} bytes
 */
function distinct(bytes) {
  const name = new TextEncoder().encode(crypto.randomUUID());
  const result = new Uint8Array(bytes.length + 3 + name.length);
  result.set(bytes);
  result.set([0, name.length + 1, name.length, ...name], bytes.length);
  return result;
}

/**
 * A module is compiled once, so that it stays in the engine's best tier; each run gets a new instance.
 * @param {Platform} platform @param {string} path @param {string[]} words
 */
async function instantiate(platform, path, words) {
  const module = modules.get(path) ?? (await WebAssembly.compile(distinct(await platform.read(path))));
  modules.set(path, module);
  /** @type {Bytes[][]} */
  const written = [[], []];
  const streams = written.map((chunks) => new ConsoleStdout((chunk) => chunks.push(chunk.slice())));
  const wasi = new WASI(words, [], [new OpenFile(new File([])), ...streams], { debug: false });
  /** @type {Record<string, WebAssembly.ModuleImports>} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    const refuse = () => {
      throw new Error(`the module called its import ${from}.${name}; use a workload script`);
    };
    (imports[from] ??= {})[name] = from === 'wasi_snapshot_preview1' ? wasi.wasiImport[name] : refuse;
  }
  /** @type {any} */
  const instance = await WebAssembly.instantiate(module, imports);
  return { instance, wasi, written };
}

/** @param {Platform} platform @param {LoopRequest} request @returns {Promise<Sample>} */
async function runLoop(platform, { module, draws, repeats, seed }) {
  const { instance, wasi } = await instantiate(platform, module, []);
  wasi.initialize(instance);
  const start = performance.now();
  const sum = instance.exports.harness_loop(draws, repeats, seed, 0n);
  const milliseconds = performance.now() - start;
  const memories = Object.values(instance.exports).filter((value) => value instanceof WebAssembly.Memory);
  return {
    milliseconds,
    output: `sum ${sum}, memories ${await digest(memories.map(({ buffer }) => new Uint8Array(buffer).slice()))}`,
  };
}

/** @param {Platform} platform @param {WasiRequest} request @returns {Promise<Sample>} */
async function runProgram(platform, { module, words }) {
  const { instance, wasi, written } = await instantiate(platform, module, words);
  const start = performance.now();
  const status = wasi.start(instance);
  const milliseconds = performance.now() - start;
  return { milliseconds, output: `exit ${status}, output ${await Promise.all(written.map(digest))}` };
}

/**
 * Makes every way of compiling `shipped` compile `replacement`. Returns a test of whether one was used.
 * @param {Bytes} shipped @param {Bytes} replacement
 */
function substitute(shipped, replacement) {
  let used = false;
  /** @param {any[]} operands */
  const swap = ([source, ...rest]) => {
    const bytes = ArrayBuffer.isView(source)
      ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
      : new Uint8Array(source);
    const matches =
      bytes.length === shipped.length && bytes.subarray(0, 4096).every((byte, index) => byte === shipped[index]);
    used ||= matches;
    return [matches ? replacement : source, ...rest];
  };
  /** @type {ProxyHandler<any>} */
  const handler = {
    apply: (target, self, operands) => Reflect.apply(target, self, swap(operands)),
    construct: (target, operands) => Reflect.construct(target, swap(operands)),
  };
  /** @type {any} */
  const api = WebAssembly;
  for (const name of ['Module', 'compile', 'instantiate']) api[name] = new Proxy(api[name], handler);
  for (const name of ['compile', 'instantiate']) {
    api[`${name}Streaming`] = async (/** @type {Response} */ response, /** @type {any[]} */ ...rest) =>
      api[name](await (await response).arrayBuffer(), ...rest);
  }
  return () => used;
}

/** @param {Platform} platform @param {WorkloadRequest} request @returns {Promise<Sample>} */
async function runWorkload(platform, request) {
  const shipped = await platform.read(request.shipped);
  const wasUsed = substitute(shipped, distinct(await platform.read(request.module)));
  const { default: exported } = await platform.importScript(request.script, shipped);
  const run = request.name ? exported?.[request.name]?.run : exported;
  if (typeof run !== 'function')
    throw new Error(
      `${request.script} has no ${request.name ? `workload named ${request.name}` : 'function as its default export'}`,
    );
  const start = performance.now();
  const output = await run(shipped);
  const milliseconds = performance.now() - start;
  if (!wasUsed()) throw new Error('the workload never loaded the module');
  if (output === undefined) throw new Error('the workload returned no output to compare');
  const text = JSON.stringify(output, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  return { milliseconds, output: await digest([text]) };
}

/** @param {Platform} platform @param {Request} request @returns {Promise<Reply>} */
export async function execute(platform, request) {
  try {
    if (request.kind === 'loop') return await runLoop(platform, request);
    return await (request.kind === 'wasi' ? runProgram(platform, request) : runWorkload(platform, request));
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}
