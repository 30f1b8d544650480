// Optimizes one module for the page, off its thread.
import { optimize } from '../npm/lib/browser.mjs';

/** @import { Options, Result } from '../npm/index.mjs' */
/** @typedef {{ file: File, level: Options['level'] }} Request */
/** @typedef {{ share: number } | { result: Result } | { error: string }} Reply */

/** @param {Reply} message */
const reply = (message) => postMessage(message);

addEventListener('message', async (/** @type {MessageEvent<Request>} */ { data: { file, level } }) => {
  try {
    const onProgress = (/** @type {number} */ share) => reply({ share });
    reply({ result: await optimize(await file.arrayBuffer(), { level, name: file.name, report: true, onProgress }) });
  } catch (error) {
    reply({ error: error instanceof Error ? error.message : String(error) });
  }
});
