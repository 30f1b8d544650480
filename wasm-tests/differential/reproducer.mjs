// A test as one text file: `;; flags:` and `;; call:` lines, then the module.
import fs from 'node:fs';
import { assemble, disassemble } from '../../runtime-harness/text.mjs';

function formatValue(value) {
  if (typeof value === 'bigint') return `${value}n`;
  return Object.is(value, -0) ? '-0' : String(value);
}

function parseValue(word) {
  if (word === 'null') return null;
  return word.endsWith('n') ? BigInt(word.slice(0, -1)) : Number(word);
}

export async function writeReproducer(file, { bytes, flags, calls }, { kind, detail }) {
  const header = [
    `${kind}: ${detail.replaceAll('\n', ' ')}`,
    `flags: ${flags.join(' ')}`,
    ...calls.map(({ name, values }) => `call: ${[name, ...values.map(formatValue)].join(' ')}`),
  ];
  fs.writeFileSync(file, header.map((line) => `;; ${line}\n`).join('') + (await disassemble(bytes)));
}

export async function readReproducer(file) {
  const text = fs.readFileSync(file, 'utf8');
  const lines = (key) =>
    [...text.matchAll(new RegExp(`^;; ${key}: (.*)`, 'gm'))].map(([, rest]) => rest.trim().split(/\s+/));
  return {
    bytes: await assemble(text),
    flags: lines('flags').flat(),
    calls: lines('call').map(([name, ...words]) => ({ name, values: words.map(parseValue) })),
  };
}
