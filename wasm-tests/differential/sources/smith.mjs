// wasm-smith modules, from the small Rust program in ../smith.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { IMPORTS } from '../host.mjs';
import { assemble } from '../../../runtime-harness/text.mjs';
import { cacheFolder, scratchFolder } from '../../../runtime-harness/folders.mjs';

const BATCH = 100;
const ready = new Map();
let importsFile;

export function buildSmith() {
  const manifest = path.join(import.meta.dirname, '../smith/Cargo.toml');
  const target = cacheFolder('smith');
  execFileSync(
    'cargo',
    ['build', '--release', '--locked', '--quiet', '--manifest-path', manifest, '--target-dir', target],
    { stdio: ['ignore', 2, 2] },
  );
}

async function writeImports() {
  const file = path.join(scratchFolder(), 'imports.wasm');
  fs.writeFileSync(
    file,
    await assemble(
      `(module ${IMPORTS.map(([name, declaration]) => `(import "env" "${name}" (${declaration}))`).join('\n')})`,
    ),
  );
  return file;
}

export async function smithModule(seed) {
  if (!ready.has(seed)) {
    importsFile ??= await writeImports();
    const output = execFileSync(
      path.join(cacheFolder('smith'), 'release/smith'),
      [importsFile, String(seed), String(BATCH)],
      { maxBuffer: 1 << 28 },
    );
    ready.clear();
    for (let at = 0; at < output.length;) {
      const end = at + 4 + output.readUInt32LE(at);
      ready.set(seed + ready.size, output.subarray(at + 4, end));
      at = end;
    }
  }
  return ready.get(seed);
}
