// Table 5.1 of Sprokholt's thesis on process graphs, measured again with this optimizer's output.
import fs from 'node:fs';
import path from 'node:path';
import { main, optimizedPair } from './command.mjs';
import { exportSubject } from './subjects.mjs';
import { assemble } from './text.mjs';

/** The thesis's proportions: the upper ends of its 95% intervals. @type {Record<string, Record<string, number>>} */
const PUBLISHED = {
  idgcd: { wasmer: 0.352, chromium: 0.438, firefox: 0.367 },
  bubblesort4: { wasmer: 0.666, chromium: 0.453, firefox: 0.349 },
  popcount: { wasmer: 0.138, chromium: 0.062, firefox: 0.035 },
  babbage: { wasmer: 0.002, chromium: 0.007, firefox: 0.006 },
  transitive: { wasmer: 0.755, chromium: 0.894, firefox: 0.695 },
};

/** @param {string} tool @param {string} name @param {string[]} flags */
async function subject(tool, name, flags) {
  const original = await assemble(fs.readFileSync(path.join(import.meta.dirname, 'thesis', `${name}.wat`), 'utf8'));
  return exportSubject(name, optimizedPair(tool, original, flags), 'f', []);
}

await main({
  usage: 'thesis.mjs TOOL [OPTIONS] [-- TOOL_FLAGS]    (default flags: -O3)',
  fileCount: 1,
  options: {},
  subjects: ({ files: [tool], rest }) =>
    Promise.all(Object.keys(PUBLISHED).map((name) => subject(tool, name, rest.length ? rest : ['-O3']))),
  reference: (row) => PUBLISHED[row.subject][row.engine],
});
