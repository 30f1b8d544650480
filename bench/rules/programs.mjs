// The project's own test programs, as modules to mine.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { assemble } from '../../runtime-harness/text.mjs';
import { scratchFile } from '../measure.mjs';

const ROOT = path.join(import.meta.dirname, '../..');
const TEXTS = ['wasm-tests/cases/*/*.wat', 'runtime-harness/thesis/*.wat', 'bench/*/*.wat'];
const CSMITH_SOURCE = path.join(ROOT, 'wasm-tests/differential/sources/csmith.mjs');
const CSMITH_PROGRAMS = 45;

/** @param {string} name @param {Uint8Array} bytes */
function save(name, bytes) {
  const file = scratchFile(`${name.replaceAll('/', '-')}.wasm`);
  fs.writeFileSync(file, bytes);
  return file;
}

/** @param {string} name */
const fromText = async (name) => save(name, await assemble(fs.readFileSync(path.join(ROOT, name), 'utf8')));

/** @param {string} level */
function compiledLoops(level) {
  const [object, module] = [scratchFile('loops.o'), scratchFile(`loops${level}.wasm`)];
  const source = path.join(ROOT, 'bench/loops/loops.c');
  execFileSync('clang-19', ['--target=wasm32', '-ffreestanding', level, '-c', source, '-o', object]);
  execFileSync('wasm-ld-19', [object, '--no-entry', '--allow-undefined', '--export-all', '-o', module]);
  return module;
}

/** Needs clang-19, lld-19, wasi-libc and Csmith. @returns {Promise<string[]>} their paths */
export async function testPrograms() {
  const { csmithModule } = await import(CSMITH_SOURCE);
  const texts = await Promise.all(fs.globSync(TEXTS, { cwd: ROOT }).sort().map(fromText));
  const generated = Array.from({ length: CSMITH_PROGRAMS }, (_, seed) => save(`csmith-${seed}`, csmithModule(seed)));
  return [...texts, ...['-O2', '-Os'].map(compiledLoops), ...generated];
}
