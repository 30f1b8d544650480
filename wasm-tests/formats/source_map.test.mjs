// Source maps, as Node's own reader sees them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { SourceMap } from 'node:module';
import { test } from 'node:test';
import { codeOf, compileProgram, custom, customPayload, inScratch, optimize, sized, trapOffsets } from './support.mjs';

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
  fs.writeFileSync(inScratch('in.map'), typeof map === 'string' ? map : JSON.stringify(map));
  return optimize(input, ['--input-source-map', 'in.map', ...flags], status);
}

for (const flags of [['-Oz'], ['-O1', '--only=^checksum$'], ['-O0', '--strip-debug']]) {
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
    [{ version: 3, sections: [] }, /"mappings"/],
    [bad('AAAA;AACA'), /several lines/],
    [bad('AA!A'), /malformed number/],
    [bad('AAAg'), /malformed number/],
    [bad('gggggggggggggA'), /malformed number/],
    [bad('AA'), /incomplete/],
    [bad('AAAAAA'), /too many fields/],
    [bad('AADA'), /out of range/],
    [bad('ggCAAA,DAAA'), /out of order/],
  ]) {
    assert.match(optimizeWithMap(map, ['--output-source-map', 'out.map'], 1).messages, cause);
  }
});
