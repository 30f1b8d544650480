// Files that are not modules, and modules that are cut short or have bytes changed. V8 is the judge
// of which are still valid. MUTATIONS sets how many to try of each seed.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import zlib from 'node:zlib';
import { Optimizer } from '../differential/optimizer.mjs';
import { Random } from '../differential/random.mjs';
import { compileProgram, custom, optimize, parse, sections } from './support.mjs';

const MUTATIONS = Number(process.env.MUTATIONS ?? 240);
const optimizer = new Optimizer(process.env.WASM_SUPEROPT_SERVER);
after(() => optimizer.close());

const DIED = /^(SIG|exit |timed out)|self-check|internal/;

function v8Complaint(bytes) {
  try {
    new WebAssembly.Module(bytes);
  } catch (error) {
    return error.message;
  }
  return undefined;
}

async function agreesWithV8(bytes) {
  const valid = WebAssembly.validate(bytes);
  // Every level validates alike, and -O0 is the quickest to start.
  const { output, messages } = await optimizer.optimize(bytes, [valid ? '-O1' : '-O0']);
  if (!DIED.test(messages) && (valid ? output && WebAssembly.validate(output) : !output && messages)) return;
  const complaint = v8Complaint(bytes);
  // V8 has limits of its own, and does not let one module use both forms of exceptions.
  if (output && /implementation limit|mix of legacy/.test(complaint)) return;
  assert.fail(`${Buffer.from(bytes).toString('base64')}\nV8: ${complaint}\nwe: ${messages}`);
}

function mutate(bytes, random, start = 0, end = bytes.length) {
  const copy = Buffer.from(bytes);
  for (let count = random.between(1, 2); count > 0; count--) {
    const at = random.between(start, end - 1);
    copy[at] = random.pick([random.below(256), random.below(4), copy[at] + 1, copy[at] - 1, copy[random.below(end)]]);
  }
  return copy;
}

const seeds = path.join(import.meta.dirname, 'seeds');
for (const name of fs.readdirSync(seeds)) {
  test(`every truncation and seeded mutations of ${name}`, async () => {
    const bytes = await parse(fs.readFileSync(path.join(seeds, name), 'utf8'));
    assert.equal(v8Complaint(bytes), undefined);
    for (let size = 0; size <= bytes.length; size++) await agreesWithV8(bytes.subarray(0, size));
    const random = new Random(1);
    for (let round = 0; round < MUTATIONS; round++) await agreesWithV8(mutate(bytes, random));
  });
}

for (const version of ['-gdwarf-4', '-gdwarf-5']) {
  test(`damaged DWARF is kept or refused, with ${version}`, async () => {
    const bytes = compileProgram('-O2', version);
    const dwarf = sections(bytes).filter(({ name }) => name.startsWith('.debug_'));
    const random = new Random(2);
    for (let round = 0; round < MUTATIONS / 4; round++) {
      const { start, name, payload } = random.pick(dwarf);
      const first = start + 1 + name.length;
      const { output, messages } = await optimizer.optimize(mutate(bytes, random, first, first + payload.length), [
        '--roundtrip',
        '-g',
      ]);
      assert.match(messages, output ? /^$/ : /^-g cannot keep the DWARF/);
    }
  });
}

test('a file of another kind is named', async () => {
  const text = '(module (func))';
  const bytes = await parse(text);
  for (const [file, cause] of [
    ['', /empty/],
    [bytes.subarray(0, 5), /truncated/],
    [bytes.subarray(0, bytes.length - 1), /truncated/],
    [zlib.gzipSync(bytes), /gzip/],
    [zlib.brotliCompressSync(bytes), /brotli/],
    [zlib.zstdCompressSync(bytes), /Zstandard/],
    [Buffer.from(bytes).toString('base64'), /base64/],
    ['version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 8\n', /Git LFS/],
    ['\n<!DOCTYPE html><title>404</title>', /HTML/],
    [`\ufeff;; text\n${text}`, /text/],
    ['\0asm\x02\0\0\0', /version/],
    ['plain words', /not WebAssembly/],
    [Buffer.concat([bytes, custom('linking', [2])]), /relocatable object/],
  ]) {
    const { messages } = optimize(file, [], 1);
    assert.match(messages, cause);
    assert.match(messages, /in\.wasm: at byte offset \d+/);
  }
});
