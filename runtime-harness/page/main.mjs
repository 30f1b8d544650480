// The page: posts each reply to the harness, gets the next request back, and hands it to a worker.
import { needsNewWorker } from './protocol.mjs';

/** @import { Reply, Request } from './protocol.mjs' */

const startWorker = () => new Worker('worker.mjs', { type: 'module' });

/** @param {Worker} worker @param {Request} request @returns {Promise<Reply>} */
function ask(worker, request) {
  return new Promise((resolve) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => resolve({ error: message ?? 'the worker did not start' });
    worker.postMessage(request);
  });
}

const lasting = startWorker();
/** @type {Reply | {}} */
let reply = {};
for (;;) {
  /** @type {Request} */
  const request = await (await fetch('exchange', { method: 'POST', body: JSON.stringify(reply) })).json();
  const worker = needsNewWorker(request) ? startWorker() : lasting;
  reply = await ask(worker, request);
  if (worker !== lasting) worker.terminate();
}
