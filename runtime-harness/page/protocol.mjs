// What the harness asks of an engine, and what the engine answers. Files are named by path.

/**
 * Call the driver loop that ../driver-loop.mjs added to `module`.
 * @typedef {{ kind: 'loop', module: string, draws: number, repeats: number, seed: number }} LoopRequest
 */
/**
 * Run `module` as a WASI command; `words` starts with the program's name.
 * @typedef {{ kind: 'wasi', module: string, words: string[] }} WasiRequest
 */
/**
 * Run a workload of `script`, with `module` put in wherever it loads `shipped`.
 * @typedef {{ kind: 'workload', module: string, shipped: string, script: string, name?: string }} WorkloadRequest
 */
/** @typedef {LoopRequest | WasiRequest | WorkloadRequest} Request */
/**
 * `output` sums up what the run computed, and is compared only within one engine.
 * @typedef {{ milliseconds: number, output: string }} Sample
 */
/** @typedef {Sample | { error: string }} Reply */

/**
 * Glue code keeps state in its own modules, so a workload cannot run twice in one worker.
 * @param {Request} request
 */
export const needsNewWorker = (request) => request.kind === 'workload';
