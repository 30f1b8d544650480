// The optimizer under test, in a process (server.c) that is started again whenever it dies.
import { spawn } from 'node:child_process';
import { scratchFolder } from '../../runtime-harness/folders.mjs';

const TIMEOUT = 300_000;

/** The flags, with one more pass left out. */
export function skipping(flags, name) {
  const earlier = flags.findLast((flag) => flag.startsWith('--skip-pass='));
  return [...flags.filter((flag) => flag !== earlier), earlier ? `${earlier},${name}` : `--skip-pass=${name}`];
}

export class Optimizer {
  #program;
  #cache = scratchFolder();
  #server;
  #received;
  #resolve;

  constructor(program) {
    this.#program = program;
  }

  /** `{ output, messages }`, without `output` if the optimizer failed. */
  async optimize(bytes, flags, profile = '') {
    const server = (this.#server ??= this.#start());
    const timer = setTimeout(() => server.kill('SIGALRM'), TIMEOUT);
    this.#received = Buffer.alloc(0);
    const line = `${bytes.length} ${profile.length} ${flags.join(' ')} --jobs=1\n`;
    server.stdin.write(Buffer.concat([Buffer.from(line), bytes, Buffer.from(profile)]));
    const reply = await new Promise((resolve) => (this.#resolve = resolve));
    clearTimeout(timer);
    return reply;
  }

  close() {
    this.#server?.stdin.end();
  }

  #start() {
    const server = spawn(this.#program, { env: { ...process.env, XDG_CACHE_HOME: this.#cache } });
    let complaints = '';
    server.stderr.on('data', (chunk) => (complaints += chunk));
    server.stdout.on('data', (chunk) => this.#receive(chunk));
    // Writing to a server that has died fails; 'close' reports its death.
    server.stdin.on('error', () => {});
    server.on('close', (status, signal) => {
      this.#server = undefined;
      this.#resolve({ messages: `${signal === 'SIGALRM' ? 'timed out' : (signal ?? `exit ${status}`)} ${complaints}` });
    });
    return server;
  }

  #receive(chunk) {
    this.#received = Buffer.concat([this.#received, chunk]);
    const newline = this.#received.indexOf('\n');
    if (newline < 0) return;
    const [size, ...messages] = this.#received.toString('utf8', 0, newline).split('\t');
    const output = this.#received.subarray(newline + 1);
    if (output.length === Number(size))
      this.#resolve({ output: output.length ? output : undefined, messages: messages.join('\n') });
  }
}
