// A Redis server of the caller's own, on a free loopback port.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';

/** Calls `use` with the port of a server that lasts until it returns. */
export async function withServer(use) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '']);
  try {
    let log = '';
    for await (const text of server.stdout.iterator({ destroyOnReturn: false })) {
      log += text;
      if (log.includes('Ready to accept')) return use(port);
    }
    throw new Error(`redis-server ended: ${log}`);
  } finally {
    server.kill();
  }
}
