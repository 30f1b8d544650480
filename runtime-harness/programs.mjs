// Run time of the benchmark programs before and after optimization.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { afterWasmOpt } from '../bench/corpus.mjs';
import { benchmarkPrograms } from '../bench/programs.mjs';
import { main, optimizedPair } from './command.mjs';
import { scratchFolder } from './folders.mjs';
import { wasiSubject } from './subjects.mjs';

/** Runs a WASI command, with its standard error going to file descriptor 3. */
const RUN_COUNTING = `const wasi = new (require('node:wasi').WASI)({ version: 'preview1', stderr: 3 });
  wasi.start(new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(process.argv[1])), wasi.getImportObject()));`;

/** Records a profile of the same run as is then timed. @param {string} tool @param {string} file */
function train(tool, file) {
  const folder = scratchFolder();
  const [counting, profile] = [path.join(folder, 'counting.wasm'), path.join(folder, 'profile')];
  execFileSync(tool, ['instrument', '--wasi', file, '-o', counting]);
  const written = fs.openSync(profile, 'w');
  execFileSync(process.execPath, ['--no-warnings', '-e', RUN_COUNTING, counting], {
    stdio: ['ignore', 'ignore', 2, written],
  });
  fs.closeSync(written);
  return ['--profile', profile];
}

await main({
  usage: `programs.mjs TOOL [OPTIONS] [-- TOOL_FLAGS]
  --only REGEX     only the programs whose name matches
  --after LEVEL    start from wasm-opt's output at this level, such as O3, not from the linker's
  --train          give the tool a profile of the run that is timed`,
  fileCount: 1,
  printsMeans: true,
  options: { only: { type: 'string' }, after: { type: 'string' }, train: { type: 'boolean' } },
  subjects: async ({ values, files: [tool], rest }) =>
    benchmarkPrograms(values.only).map(({ name, file }) => {
      const input = values.after ? afterWasmOpt(file, values.after) : file;
      const flags = [...rest, ...(values.train ? train(tool, input) : [])];
      return wasiSubject(name, optimizedPair(tool, fs.readFileSync(input), flags), []);
    }),
});
