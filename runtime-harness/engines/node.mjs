// Node, in worker threads of this process. The file is also the workers' script.
import { once } from 'node:events';
import fs from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { Worker, parentPort } from 'node:worker_threads';
import { execute } from '../page/execute.mjs';
import { needsNewWorker } from '../page/protocol.mjs';

/** @type {import('../page/execute.mjs').Platform} */
const platform = { read: (path) => fs.readFile(path), importScript: (path) => import(pathToFileURL(path).href) };
parentPort?.on('message', async (request) => parentPort?.postMessage(await execute(platform, request)));

/** What a workload prints is dropped, to keep it out of the table. */
function startWorker() {
  const worker = new Worker(import.meta.filename, { stdout: true });
  worker.stdout.resume();
  return worker;
}

/** @param {Worker} worker @param {import('../page/protocol.mjs').Request} request */
async function exchange(worker, request) {
  const finished = new AbortController();
  worker.postMessage(request);
  const exit = once(worker, 'exit', finished).then(() => [{ error: 'the workload exited instead of returning' }]);
  const [reply] = await Promise.race([once(worker, 'message', finished), exit]);
  finished.abort();
  return reply;
}

/** @type {import('./engine.mjs').Engine} */
export const node = {
  name: 'node',
  runsJavaScript: true,
  async start() {
    const lasting = startWorker();
    return {
      version: process.versions.node,
      async ask(request) {
        if (!needsNewWorker(request)) return exchange(lasting, request);
        const worker = startWorker();
        return exchange(worker, request).finally(() => worker.terminate());
      },
      stop: () => lasting.terminate(),
    };
  },
};
