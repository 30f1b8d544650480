// Serves the harness's page on loopback, and passes requests to it and replies back.
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import fs from 'node:fs/promises';
import http from 'node:http';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import { bundle } from './bundle.mjs';

/** @import { Reply, Request } from '../page/protocol.mjs' */

const PAGE = '<!doctype html><title>Runtime harness</title><script type="module" src="main.mjs"></script>';
const HEADERS = {
  // An isolated page gets a finer clock, and shared memory.
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Content-Security-Policy': "default-src 'self' 'unsafe-eval'",
};

export class PageServer {
  #server = http.createServer((request, response) =>
    this.#serve(request, response).catch(() => response.writeHead(404).end()),
  );
  /** Other users of the machine can reach the port, but do not know this. */
  #folder = `/${randomUUID()}/`;
  #events = new EventEmitter();
  /** The files that requests have named; no others are served. @type {Map<string, string | Buffer>} */
  #offered = new Map();
  /** The page's open call for its next request. @type {http.ServerResponse | undefined} */
  #waiting;

  /** Resolves to the page's address. */
  async listen() {
    for (const name of ['main.mjs', 'worker.mjs'])
      this.#offered.set(name, await bundle(path.join(import.meta.dirname, '../page', name)));
    this.#offered.set('', PAGE);
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    const { port } = /** @type {import('node:net').AddressInfo} */ (this.#server.address());
    return new URL(this.#folder, `http://127.0.0.1:${port}`);
  }

  /** The page's next message; the first one says that it has loaded. @returns {Promise<Reply>} */
  async receive() {
    return (await once(this.#events, 'reply'))[0];
  }

  /** Makes the pending `receive` fail. @param {string} reason */
  fail(reason) {
    if (this.#events.listenerCount('error')) this.#events.emit('error', new Error(reason));
  }

  /** @param {Request} request */
  async ask(request) {
    await this.#offer('file', request.module, (file) => fs.readFile(file));
    if (request.kind === 'workload') {
      await this.#offer('file', request.shipped, (file) => fs.readFile(file));
      await this.#offer('script', request.script, bundle);
    }
    this.#waiting?.end(JSON.stringify(request));
    return this.receive();
  }

  close() {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  /** @param {string} route @param {string} file @param {(file: string) => Promise<string | Buffer>} load */
  async #offer(route, file, load) {
    const key = `${route}?${new URLSearchParams({ path: file })}`;
    if (!this.#offered.has(key)) this.#offered.set(key, await load(file));
  }

  /** @param {http.IncomingMessage} request @param {http.ServerResponse} response */
  async #serve(request, response) {
    const key = request.url?.startsWith(this.#folder) ? request.url.slice(this.#folder.length) : undefined;
    if (key === 'exchange') {
      this.#waiting = response;
      this.#events.emit('reply', await json(request));
      return;
    }
    const body = key === undefined ? undefined : this.#offered.get(key);
    response
      .writeHead(body ? 200 : 404, { ...HEADERS, 'Content-Type': key ? 'text/javascript' : 'text/html' })
      .end(body);
  }
}
