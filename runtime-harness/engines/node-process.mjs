// Carries out the request in its first argument as often as its second says, in a process of its own. It writes
// the replies to file descriptor 3, each with the CPU time of all threads, so that compiling counts.
import fs from 'node:fs';
import { execute } from '../page/execute.mjs';
import { platform } from './node.mjs';

const [request, runs] = process.argv.slice(2).map((word) => JSON.parse(word));
const replies = [];
while (replies.length < runs) {
  const start = process.cpuUsage();
  const reply = await execute(platform, request);
  const { user, system } = process.cpuUsage(start);
  replies.push({ ...reply, milliseconds: (user + system) / 1000 });
}
fs.writeSync(3, JSON.stringify(replies));
process.exit();
