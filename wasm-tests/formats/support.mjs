// What the tests of file formats share. They find the programs under test in the environment.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { scratchFolder } from '../../runtime-harness/folders.mjs';
import { sections as split } from '../../runtime-harness/text.mjs';

export { parse, print } from '@bytecodealliance/jco-transpile/wasm-tools';

export const scratch = scratchFolder();
export const inScratch = (name) => path.join(scratch, name);

export const leb = (number) => (number < 128 ? [number] : [(number & 127) | 128, ...leb(number >>> 7)]);
export const sized = (bytes) => Buffer.concat([Buffer.from(leb(Buffer.from(bytes).length)), Buffer.from(bytes)]);
export const section = (id, ...parts) =>
  Buffer.concat([Buffer.of(id), sized(Buffer.concat(parts.map((part) => Buffer.from(part))))]);
export const custom = (name, payload) => section(0, sized(name), payload);

/** The sections of a module or a component. `start` is where the contents of one begin. */
export function sections(input) {
  const bytes = Buffer.from(input);
  return split(bytes).map(({ id, contents }) => {
    const start = contents.byteOffset - bytes.byteOffset;
    if (id !== 0) return { id, name: '', start, payload: contents };
    // No name in these tests needs a second byte for its length.
    const nameEnd = 1 + contents[0];
    return { id, name: contents.toString('utf8', 1, nameEnd), start, payload: contents.subarray(nameEnd) };
  });
}

export const customPayload = (bytes, name) =>
  sections(bytes).find((found) => found.id === 0 && found.name === name)?.payload;
export const codeOf = (bytes) => sections(bytes).find(({ id }) => id === 10);

/** Runs the command, which must exit with `status`, and must write an output only if that is 0. */
export function optimize(bytes, flags, status = 0) {
  const [input, output] = [inScratch('in.wasm'), inScratch('out.wasm')];
  fs.writeFileSync(input, bytes);
  fs.rmSync(output, { force: true });
  const env = { ...process.env, XDG_CACHE_HOME: scratch };
  const run = spawnSync(process.env.WASM_SUPEROPT, [input, '-o', output, '-j1', ...flags], {
    cwd: scratch,
    env,
    encoding: 'utf8',
  });
  assert.equal(run.status, status, run.stderr);
  assert.equal(fs.existsSync(output), status === 0);
  assert.doesNotMatch(run.stderr, /self-check/);
  return { output: status === 0 ? fs.readFileSync(output) : undefined, messages: run.stderr };
}

/** program.i, built with debug information. */
export const compileProgram = (...flags) => compileFile(path.join(import.meta.dirname, 'program.i'), ...flags);

export function compileFile(source, ...flags) {
  const [object, linked] = [inScratch('program.o'), inScratch('program.wasm')];
  // Linking apart keeps clang from running a wasm-opt that it finds. -O0 keeps the linker
  // from overlapping strings, which llvm-dwarfdump --verify objects to.
  execFileSync('clang-19', ['--target=wasm32', '-g', '-w', ...flags, '-c', source, '-o', object]);
  const width = flags.includes('--target=wasm64') ? ['-mwasm64'] : [];
  const linking = flags.filter((flag) => flag.startsWith('-Wl,')).map((flag) => flag.slice('-Wl,'.length));
  execFileSync('wasm-ld-19', [...width, ...linking, '--no-entry', '-O0', object, '-o', linked]);
  return fs.readFileSync(linked);
}

/** Each backtrace starts with the same frame, and lacks only callers, in at least one of them. */
export function assertSameButForInlinedCallers(found, expected) {
  assert.equal(found.length, expected.length);
  for (const [index, frames] of found.entries()) {
    assert.deepEqual(frames[0], expected[index][0]);
    assert.deepEqual(
      frames,
      expected[index].filter((frame) => frames.some((kept) => isDeepStrictEqual(kept, frame))),
    );
  }
  assert.ok(found.flat().length < expected.flat().length, 'no call was inlined');
}

/** For each way that program.i traps, the file offsets of its frames as V8 reports them. */
export function trapOffsets(bytes) {
  const { run } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  return [1, 2, 3, 4, 5, 7].map((choice) => {
    try {
      run(choice);
    } catch (error) {
      return [...error.stack.matchAll(/wasm-function\[\d+\]:(0x\w+)/g)].map(([, offset]) => Number(offset));
    }
    return assert.fail(`run(${choice}) did not trap`);
  });
}
