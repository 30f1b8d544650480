// Modules from outside the corpus, which no rule was mined from. They have no workloads.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const FILES = {
  webp: '@jsquash/webp/codec/enc/webp_enc.wasm',
  zstd: '@bokuweb/zstd-wasm/dist/web/zstd.wasm',
};

/** Installs the packages if need be. @returns {import('../corpus.mjs').CorpusModule[]} */
export function unminedModules() {
  const folder = import.meta.dirname;
  const modules = Object.entries(FILES).map(([name, file]) => ({
    name,
    shipped: path.join(folder, 'node_modules', file),
    script: '',
  }));
  if (!modules.every(({ shipped }) => fs.existsSync(shipped))) {
    execFileSync('npm', ['ci', '--loglevel=error'], { cwd: folder, stdio: ['ignore', 2, 2] });
  }
  return modules;
}
