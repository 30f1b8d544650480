// A module's text, sections and signatures, through tools that are not ours.
import { execFileSync } from 'node:child_process';
import { parse, print } from '@bytecodealliance/jco-transpile/wasm-tools';
import { sections, withoutNames } from '../../runtime-harness/text.mjs';

/** Not --enable-all, with which a new wabt writes compact imports. */
const WABT_FLAGS = ['exceptions', 'threads', 'tail-call', 'memory64', 'multi-memory'].map((name) => `--enable-${name}`);

/** wasm-tools knows all of WebAssembly 3.0, but only wabt takes the folded form of a legacy `try`. */
export async function assemble(text) {
  if (!/\(try\s/.test(text)) return parse(text);
  return execFileSync('wat2wasm', [...WABT_FLAGS, '--debug-names', '-', '--output=-'], { input: text });
}

function readNumber(bytes, start) {
  let [value, end] = [0, start];
  for (let scale = 1, more = true; more; scale *= 128) {
    value += (bytes[end] & 127) * scale;
    more = bytes[end++] > 127;
  }
  return { value, end };
}

function bodySizes(code) {
  const sizes = [];
  for (let at = readNumber(code, 0).end; at < code.length;) {
    const size = readNumber(code, at);
    sizes.push(size.value);
    at = size.end + size.value;
  }
  return sizes;
}

const typeList = (text, keyword) =>
  new RegExp(`\\(${keyword} ((?:[^()]|\\([^()]*\\))*)\\)`).exec(text)?.[1].match(/\([^)]*\)|\S+/g) ?? [];

/** The module's functions with their signatures, and its imports and exports. */
export async function describe(bytes) {
  const unnamed = await print(withoutNames(bytes));
  const signatures = new Map(
    [...unnamed.matchAll(/\(type \(;(\d+);\) (.*)/g)].map(([, index, rest]) => [
      index,
      { parameters: typeList(rest, 'param'), results: typeList(rest, 'result') },
    ]),
  );
  const functions = [...unnamed.matchAll(/\(func \(;\d+;\) \(type (\d+)\)/g)].map(([, type]) => ({
    ...signatures.get(type),
  }));
  const imports = [...unnamed.matchAll(/^ {2}\(import "(.*?)" "(.*?)" \((\w+) \(;(\d+);\) (.*)\)\)$/gm)].map(
    ([, module, name, kind, index, type]) => ({ module, name, kind, index: Number(index), type }),
  );
  const exports = new Map(
    [...unnamed.matchAll(/^ {2}\(export "(.*)" \(func (\d+)\)\)$/gm)].map(([, name, index]) => [
      name,
      functions[index],
    ]),
  );

  const text = await print(bytes);
  const code = sections(bytes).find(({ id }) => id === 10)?.contents ?? Uint8Array.of(0);
  const sizes = bodySizes(code);
  const defined = functions.slice(functions.length - sizes.length);
  text
    .split(/^(?= {2}\()/m)
    .filter((field) => field.startsWith('  (func '))
    .forEach((field, i) => {
      Object.assign(defined[i], { text: field, size: sizes[i], name: /^ {2}\(func (\$\S+)/.exec(field)?.[1] });
    });
  return { bytes, text, size: code.length, functions, imports, exports };
}
