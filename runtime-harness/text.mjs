// Between the binary and text formats, through wasm-tools.
import { parse, print } from '@bytecodealliance/jco-transpile/wasm-tools';

const HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;
const CODE_SECTION = 10;

/** @param {Uint8Array} bytes */
export function sections(bytes) {
  const found = [];
  for (let at = HEADER_BYTES; at < bytes.length;) {
    const start = at;
    const id = bytes[at++];
    let size = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      size += (bytes[at] % 128) * scale;
      more = bytes[at++] >= 128;
    }
    found.push({ id, contents: bytes.subarray(at, (at += size)), whole: bytes.subarray(start, at) });
  }
  return found;
}

/** Without its name section, a module disassembles with plain indices. @param {Uint8Array} bytes */
export function withoutNames(bytes) {
  const kept = sections(bytes).filter(
    ({ id, contents }) => id !== CUSTOM_SECTION || String.fromCharCode(...contents.subarray(0, 5)) !== '\x04name',
  );
  return Buffer.concat([bytes.subarray(0, HEADER_BYTES), ...kept.map(({ whole }) => whole)]);
}

/** @param {Uint8Array} bytes */
export const codeOf = (bytes) => sections(bytes).find(({ id }) => id === CODE_SECTION)?.contents ?? new Uint8Array();
/** @param {Uint8Array} bytes */
export const codeSize = (bytes) => codeOf(bytes).length;

/** @param {string} text */
export const assemble = async (text) => withoutNames(await parse(text));

export const disassemble = print;
