// Run time of the corpus's workloads before and after optimization.
import fs from 'node:fs';
import { afterWasmOpt, corpusModules } from '../bench/corpus.mjs';
import { main, optimizedPair } from './command.mjs';
import { workloadSubject } from './subjects.mjs';

await main({
  usage: `corpus.mjs TOOL [OPTIONS] [-- TOOL_FLAGS]
  --only REGEX     only the modules whose name matches
  --after LEVEL    start from wasm-opt's output at this level, such as O3, not from the module as shipped`,
  fileCount: 1,
  printsMeans: true,
  options: { only: { type: 'string' }, after: { type: 'string' } },
  async subjects({ values, files: [tool], rest }) {
    const subjects = [];
    for (const { name, shipped, script } of await corpusModules({ only: values.only })) {
      const original = fs.readFileSync(values.after ? afterWasmOpt(shipped, values.after) : shipped);
      subjects.push(workloadSubject(name, optimizedPair(tool, original, rest), { script, name, shipped }));
    }
    return subjects;
  },
});
