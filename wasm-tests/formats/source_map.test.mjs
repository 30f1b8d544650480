// Source maps, as Node's own reader sees them.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { SourceMap } from 'node:module';
import path from 'node:path';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import {
  assertSameButForInlinedCallers,
  codeOf,
  compileProgram,
  custom,
  customPayload,
  inScratch,
  optimize,
  sized,
  trapOffsets,
} from './support.mjs';

const link = (url) => custom('sourceMappingURL', sized(url));
const program = compileProgram('-O0');
const input = Buffer.concat([program, link('https://example.com/maps/in.map')]);

/** Offset n maps to line n, column 3n, so a lookup says where an instruction was in the input. */
const identity = {
  version: 3,
  sources: ['prögram.c'],
  names: ['run'],
  x_extension: { kept: [1, true] },
  mappings: `AAAA${',CACG,CACGA'.repeat(codeOf(program).start + codeOf(program).payload.length)}`,
};

function optimizeWithMap(map, flags, status = 0) {
  fs.writeFileSync(inScratch('in.map'), typeof map === 'string' || Buffer.isBuffer(map) ? map : JSON.stringify(map));
  return optimize(input, ['--input-source-map', 'in.map', ...flags], status);
}

for (const flags of [
  ['-Oz', '--keep-function-indices'],
  ['-O1', '--only=^checksum$'],
  ['-O0', '--strip-debug'],
]) {
  test(`traps map to the same positions at ${flags.join(' ')}`, () => {
    const { output } = optimizeWithMap(identity, [...flags, '--output-source-map', 'out.map']);
    const written = JSON.parse(fs.readFileSync(inScratch('out.map'), 'utf8'));
    assert.deepEqual({ ...written, mappings: '' }, { ...identity, mappings: '' });
    const map = new SourceMap(written);
    const found = trapOffsets(output)
      .flat()
      .map((offset) => map.findEntry(0, offset));
    assert.deepEqual(
      found.map(({ originalLine, originalColumn }) => [originalLine, originalColumn]),
      trapOffsets(input)
        .flat()
        .map((offset) => [offset, 3 * offset]),
    );
  });
}

test('a trap in inlined code maps to its own position', () => {
  const { output } = optimizeWithMap(identity, ['-Oz', '--output-source-map', 'out.map']);
  const map = new SourceMap(JSON.parse(fs.readFileSync(inScratch('out.map'), 'utf8')));
  const found = trapOffsets(output).map((frames) => frames.map((offset) => map.findEntry(0, offset).originalLine));
  assertSameButForInlinedCallers(found, trapOffsets(input));
});

const digits = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const base64 = (value) => (value < 32 ? digits[value] : digits[32 + (value % 32)] + base64(value >> 5));

/** "mappings" for segments of absolute [offset, source, line, column, name]. */
function encode(segments) {
  const last = [0, 0, 0, 0, 0];
  const field = (value, index) => {
    const change = value - last[index];
    last[index] = value;
    return base64(change < 0 ? 1 - 2 * change : 2 * change);
  };
  return segments.map((segment) => segment.map(field).join('')).join(',');
}

/** The file offsets of a module's instructions, as LLVM's disassembler finds them. */
function instructionOffsets(bytes) {
  fs.writeFileSync(inScratch('listed.wasm'), bytes);
  const listing = execFileSync('llvm-objdump-19', ['-d', inScratch('listed.wasm')], { encoding: 'utf8' });
  return [...listing.matchAll(/^ +([0-9a-f]+): [0-9a-f]{2}/gm)].map(([, offset]) => parseInt(offset, 16));
}

const offsets = instructionOffsets(input);
const mapOf = (list) => ({ ...identity, mappings: encode(list.map((offset) => [offset, 0, offset, 0])) });
const sectionAt = (column, map) => ({ offset: { line: 0, column }, map });

/** The new map's bytes, and the new module. */
function carry(map, flags = ['-O1', '--keep-function-indices']) {
  const { output, messages } = optimizeWithMap(map, [...flags, '--output-source-map', 'out.map']);
  assert.doesNotMatch(messages, /warning.*map/i);
  return { text: fs.readFileSync(inScratch('out.map')), output };
}

test('two traps become one only where the map says the same of both', () => {
  const merged = (map) => {
    const [, , third, , fifth] = trapOffsets(carry(map, ['-Oz', '--keep-function-indices']).output);
    return isDeepStrictEqual(third, fifth);
  };
  assert.equal(merged(mapOf(offsets)), false);
  assert.equal(merged({ ...identity, mappings: encode(offsets.map((offset) => [offset, 0, 7, 0])) }), true);
});

test('segments may come in any order', () => {
  const shuffled = offsets.toSorted((left, right) => ((left * 7919) % 1009) - ((right * 7919) % 1009));
  assert.deepEqual(carry(mapOf(shuffled)).text, carry(mapOf(offsets)).text);
});

test('an index map becomes a plain map that says the same', () => {
  const traps = trapOffsets(input).flat();
  const [first, second] = [...new Set(traps)]
    .toSorted((left, right) => left - right)
    .filter((_, index) => index % 3 === 2);
  const part = (name, start, list, fields) => ({
    version: 3,
    sources: ['unused.c', `${name}.c`],
    names: [name],
    mappings: encode(list.map((offset) => [offset - start, 1, offset, 0, 0])),
    ...fields,
  });
  const within = (start, end) => offsets.filter((offset) => offset >= start && offset < end);
  const last = part('last', second, within(second + 1, Infinity), { sourceRoot: 'lib', ignoreList: [1] });
  const middle = part('middle', first, within(first, second), { sourcesContent: [null, 'int x;'] });
  const nested = { version: 3, sections: [sectionAt(0, middle), sectionAt(second - first, last)] };
  const sections = [sectionAt(0, part('first', 0, within(0, first))), sectionAt(first, nested)];
  const { text, output } = carry({ version: 3, file: 'in.wasm', sections });
  const written = JSON.parse(text);
  assert.deepEqual(
    { ...written, mappings: '' },
    {
      version: 3,
      file: 'in.wasm',
      sources: ['unused.c', 'first.c', 'unused.c', 'middle.c', 'lib/unused.c', 'lib/last.c'],
      sourcesContent: [null, null, null, 'int x;', null, null],
      names: ['first', 'middle', 'last'],
      ignoreList: [5],
      mappings: '',
    },
  );
  const map = new SourceMap(written);
  const found = trapOffsets(output)
    .flat()
    .map((offset) => map.findEntry(0, offset));
  const expected = (offset) => {
    if (offset === second) return [undefined, undefined, undefined];
    if (offset > second) return ['lib/last.c', 'last', offset];
    return offset < first ? ['first.c', 'first', offset] : ['middle.c', 'middle', offset];
  };
  assert.deepEqual(
    found.map(({ originalSource, name, originalLine }) => [originalSource, name, originalLine]),
    traps.map(expected),
  );
});

test('a map is read however it was saved, and keeps its own bytes', () => {
  const clean = JSON.stringify({ ...mapOf(offsets), sources: ['program.c'], sourcesContent: ['@'] });
  const expected = carry(clean).text.toString();
  for (const guard of [")]}'\n", ")]}',\r\n", ")]}'"])
    assert.equal(carry(guard + clean).text.toString(), guard + expected);
  for (const saved of [
    `\ufeff${clean}`,
    Buffer.from(`\ufeff${clean}`, 'utf16le'),
    JSON.stringify(JSON.parse(clean), null, '\t').replaceAll('\n', '\r\n'),
    clean.replace('"mappings"', '"\\u006dappings"').replaceAll(',C', '\\u002cC'),
  ]) {
    assert.equal(carry(saved).text.toString(), expected);
  }
  const latin = (text, content) => Buffer.from(text.replace('@', content), 'latin1');
  for (const content of [
    'caf\xe9 \xff\xc4\x80',
    '\\ud800 \\uDC00 \\ud83d\\ude00 \\u0100',
    '\xed\xa0\x80',
    '\\\\ud800 \\u0000',
  ]) {
    assert.deepEqual(carry(latin(clean, content)).text, latin(expected, content));
  }
});

test("another module's map is refused, and left as it is", () => {
  const optimized = carry(mapOf(offsets));
  for (const map of [
    JSON.stringify(mapOf(instructionOffsets(compileProgram('-O2')))),
    optimized.text.toString(),
    JSON.stringify(mapOf(offsets.map((offset) => offset + 1))),
    JSON.stringify(mapOf([1e6, 2e6])),
  ]) {
    assert.match(
      optimizeWithMap(map, ['--output-source-map', 'in.map'], 1).messages,
      /in\.map: the source map is of another module/,
    );
    assert.equal(fs.readFileSync(inScratch('in.map'), 'utf8'), map);
  }
});

test('the maps of this module are not: with strays, empty, or through wasm-opt and back', () => {
  for (const list of [[0, 3, 4, ...offsets.slice(1), 1e6], []]) carry(mapOf(list));
  const ours = carry(mapOf(offsets), ['-Oz']);
  fs.writeFileSync(inScratch('ours.wasm'), ours.output);
  const wasmOpt = path.join(import.meta.dirname, '../../node_modules/.bin/wasm-opt');
  const words = ['ours.wasm', '-all', '-O1', '-ism', 'out.map', '-osm', 'peer.map', '-o', 'peer.wasm'];
  execFileSync(process.execPath, [wasmOpt, ...words], { cwd: inScratch('.') });
  optimize(ours.output, ['-O1', '-ism', 'out.map', '-osm', 'again.map']);
  optimize(fs.readFileSync(inScratch('peer.wasm')), ['-O1', '-ism', 'peer.map', '-osm', 'again.map']);
});

test('the link leads to the new map', () => {
  const linkAfter = (...flags) =>
    customPayload(optimizeWithMap(identity, ['-O1', ...flags]).output, 'sourceMappingURL');
  assert.deepEqual(linkAfter('--output-source-map=in.map'), sized('https://example.com/maps/in.map'));
  assert.deepEqual(linkAfter('--output-source-map=new #1.map'), sized('https://example.com/maps/new%20%231.map'));
  assert.deepEqual(linkAfter('--output-source-map=out.map', '--output-source-map-url=/m.json'), sized('/m.json'));
});

test('without a map the link is dropped, and -g refuses', () => {
  const { output, messages } = optimize(input, ['-O1']);
  assert.match(messages, /dropped sourceMappingURL/);
  assert.equal(customPayload(output, 'sourceMappingURL'), undefined);
  assert.match(optimize(input, ['-O1', '-g'], 1).messages, /sourceMappingURL.*--input-source-map/);
});

test('a bad map is refused with its cause', () => {
  const bad = (mappings) => ({ ...identity, mappings });
  for (const [map, cause] of [
    ['', /not JSON/],
    ['<html>', /not JSON/],
    [{ ...identity, version: 2 }, /version 3/],
    [{ version: 3 }, /"mappings"/],
    [`)]}'\n{"version": 3,\n?}`, /not JSON \(its line 3, column 1\)/],
    ['{"version": 3, "mappings": "", "file": "\\u12"}', /not JSON/],
    [{ version: 3, sections: {} }, /list of "sections"/],
    [{ version: 3, sections: [{ offset: { line: 0, column: 0 }, url: 'part.map' }] }, /without a "map"/],
    [{ version: 3, sections: [{ offset: { line: 1, column: 0 }, map: identity }] }, /several lines/],
    [{ version: 3, sections: [sectionAt(-1, identity)] }, /"offset"/],
    [{ version: 3, sections: [sectionAt(2 ** 31 - 1, identity)] }, /out of range/],
    [{ version: 3, sections: [sectionAt(0, bad('ACAA')), sectionAt(9, identity)] }, /out of range/],
    [bad('AAAA;AACA'), /several lines/],
    [bad('AA!A'), /malformed number/],
    [bad('AAAg'), /malformed number/],
    [bad('gggggggggggggA'), /malformed number/],
    [bad('AA'), /incomplete/],
    [bad('AAAAAA'), /too many fields/],
    [bad('AADA'), /out of range/],
  ]) {
    const { messages } = optimizeWithMap(map, ['--output-source-map', 'out.map'], 1);
    assert.match(messages, cause);
    assert.match(messages, /^wasm-superopt: in\.map: the source map /);
    assert.doesNotMatch(messages, /in\.wasm/);
  }
});
