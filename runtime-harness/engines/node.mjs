// Node, in worker threads of this process or in new processes. The file is also the workers' script.
import { once } from 'node:events';
import fs from 'node:fs/promises';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Worker, parentPort } from 'node:worker_threads';
import { runOnCore } from '../one-core.mjs';
import { execute } from '../page/execute.mjs';
import { needsNewWorker } from '../page/protocol.mjs';

const PROCESS_SCRIPT = fileURLToPath(new URL('node-process.mjs', import.meta.url));
/** A first run, one more to finish tiering up, and two warm ones. */
const RUNS_OF_A_PROGRAM = 4;
const EXITED = 'the workload exited instead of returning';

/** @type {import('../page/execute.mjs').Platform} */
export const platform = { read: (path) => fs.readFile(path), importScript: (path) => import(pathToFileURL(path).href) };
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
  const exit = once(worker, 'exit', finished).then(() => [{ error: EXITED }]);
  const [reply] = await Promise.race([once(worker, 'message', finished), exit]);
  finished.abort();
  return reply;
}

/** @type {import('./engine.mjs').Launcher} */
const launch = (request, place) => ({
  version: process.versions.node,
  async run() {
    const runs = needsNewWorker(request) ? 1 : RUNS_OF_A_PROGRAM;
    const words = [process.execPath, PROCESS_SCRIPT, JSON.stringify(request), String(runs)];
    const { reply, stderr } = await runOnCore(words, place);
    if (reply.length === 0) throw new Error(stderr.toString().match(/^\w*Error.*/m)?.[0] ?? EXITED);
    /** @type {import('../page/protocol.mjs').Reply[]} */
    const replies = JSON.parse(reply.toString());
    return replies.map((sample) => {
      if ('error' in sample) throw new Error(sample.error);
      return sample;
    });
  },
});

/** @type {import('./engine.mjs').Engine} */
export const node = {
  name: 'node',
  runsJavaScript: true,
  launch,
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
