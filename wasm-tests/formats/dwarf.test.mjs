// DWARF under -g, as LLVM's own tools read it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import {
  assertSameButForInlinedCallers,
  codeOf,
  compileFile,
  compileProgram,
  custom,
  customPayload,
  inScratch,
  optimize,
  sections,
  trapOffsets,
} from './support.mjs';

function llvm(program, bytes, ...words) {
  fs.writeFileSync(inScratch('read.wasm'), bytes);
  const file = program === 'symbolizer' ? `--obj=${inScratch('read.wasm')}` : inScratch('read.wasm');
  return execFileSync(`llvm-${program}-19`, [file, ...words], { encoding: 'utf8' });
}

/** The function, file, line and column of every frame of every trap, inlined frames included. */
function backtraces(bytes) {
  const addresses = trapOffsets(bytes)
    .flat()
    .map((offset) => String(offset - codeOf(bytes).start));
  return llvm('symbolizer', bytes, '--inlines', '--functions=short', ...addresses);
}

const builds = [
  ['-O0', '-gdwarf-4'],
  ['-O2', '-gdwarf-4', '-gpubnames', '-gdwarf-aranges'],
  ['-O1', '-gdwarf-3'],
  ['-O2', '-gdwarf-5', '--target=wasm64'],
];

for (const flags of builds) {
  test(`traps resolve to the same source after clang ${flags.join(' ')}`, () => {
    const input = compileProgram(...flags);
    const { output, messages } = optimize(input, ['-Oz', '-g', '--keep-function-indices']);
    assert.doesNotMatch(messages, /warning/);
    assert.notDeepEqual(trapOffsets(output), trapOffsets(input));
    const expected = backtraces(input);
    assert.match(expected, /ratio\n.*program.i:5:18\nscaled\n.*program.i:10:12\nrun\n/);
    assert.equal(backtraces(output), expected);
    assert.match(llvm('dwarfdump', output, '--verify'), /No errors/);
  });

  test(`a trap in inlined code resolves to its own source after clang ${flags.join(' ')}`, () => {
    const input = compileProgram(...flags);
    const resolved = (bytes) => {
      const frames = backtraces(bytes).trim().split('\n\n');
      return trapOffsets(bytes).map((offsets) => frames.splice(0, offsets.length));
    };
    for (const level of ['-O1', '-Oz']) {
      const { output, messages } = optimize(input, [level, '-g', '--skip-pass=keep-kernels']);
      assert.doesNotMatch(messages, /warning/);
      assertSameButForInlinedCallers(resolved(output), resolved(input));
      assert.match(llvm('dwarfdump', output, '--verify'), /No errors/);
    }
  });
}

for (const version of ['-gdwarf-4', '-gdwarf-5']) {
  test(`variables keep a location only where it holds, with ${version}`, () => {
    const input = compileProgram('-O2', version);
    const { output } = optimize(input, ['-Oz', '-g', '--only=^checksum$']);
    const show = (bytes, name) => llvm('dwarfdump', bytes, `--name=${name}`, '--show-children');
    assert.match(show(input, 'checksum'), /DW_OP_WASM_location/);
    const changed = show(output, 'checksum');
    assert.match(changed, /"sum"/);
    assert.doesNotMatch(changed, /DW_AT_location|DW_AT_frame_base/);
    assert.match(show(output, 'table'), /DW_OP_addr 0x400/);

    // `run` has only moved, so its variables are in the same locals over the same instructions.
    const places = (bytes) => {
      const text = show(bytes, 'run');
      const start = Number(/DW_AT_low_pc\s+\((\w+)/.exec(text)[1]);
      return [...text.matchAll(/\[(0x\w+), (0x\w+)\): (DW_OP[^)\n]*)/g)].map(([, from, to, place]) => [
        from - start,
        to - start,
        place,
      ]);
    };
    const before = places(input);
    assert.ok(before.length > 2);
    assert.deepEqual(places(output), before);
  });
}

test('variables keep their locations in code that was only renumbered', () => {
  const input = compileProgram('-O2', '-Wl,--no-gc-sections');
  // No time is left for the function passes, so only the unused function and global go.
  const { output } = optimize(input, ['-O1', '-g', '--time-limit=0.0000001', '--skip-pass=inline']);
  assert.ok(codeOf(output).payload.length < codeOf(input).payload.length);
  assert.equal(backtraces(output), backtraces(input));
  const shown = (bytes) => llvm('dwarfdump', bytes, '--name=run', '--show-children');
  const locals = (bytes) => shown(bytes).match(/\): DW_OP_WASM_location 0x0 \w+/g);
  assert.ok(locals(input).length > 2);
  assert.deepEqual(locals(output), locals(input));
  assert.match(shown(input), /DW_OP_WASM_location 0x3 0x0/);
  assert.doesNotMatch(shown(output), /DW_OP_WASM_location 0x3/);
  assert.match(llvm('dwarfdump', output, '--verify'), /No errors/);
});

test('two traps become one where their lines are the same', () => {
  const input = compileProgram('-O0', '-gno-column-info', '-gdwarf-4');
  const areOne = (bytes) => String(trapOffsets(bytes)[2]) === String(trapOffsets(bytes)[4]);
  assert.equal(areOne(optimize(input, ['-Oz', '-g']).output), false);
  const text = fs.readFileSync(path.join(import.meta.dirname, 'program.i'), 'utf8');
  fs.writeFileSync(inScratch('flat.i'), text.replaceAll('\n', ' '));
  const flat = compileFile(inScratch('flat.i'), '-O0', '-gno-column-info', '-gdwarf-4');
  assert.equal(areOne(flat), false);
  assert.equal(areOne(optimize(flat, ['-Oz', '-g']).output), true);
});

const dwarfSections = (bytes) => sections(bytes).filter(({ name }) => name.startsWith('.debug_'));

test('without -g, DWARF is dropped with a warning unless the code is unchanged', () => {
  const input = compileProgram('-O1');
  const dropped = optimize(input, ['-O1']);
  assert.equal(dropped.messages.match(/dropped the DWARF/g).length, 1);
  assert.deepEqual(dwarfSections(dropped.output), []);
  assert.ok(customPayload(dropped.output, 'name'));
  assert.deepEqual(optimize(input, ['-O0']).output, input);

  const stripped = optimize(input, ['-O0', '--strip-debug']);
  assert.doesNotMatch(stripped.messages, /warning/);
  assert.deepEqual(dwarfSections(stripped.output), []);
  assert.equal(customPayload(stripped.output, 'name'), undefined);
  assert.ok(customPayload(stripped.output, 'producers'));
});

test('-g refuses DWARF that it cannot keep', () => {
  const withFrames = Buffer.concat([compileProgram('-O1'), custom('.debug_frame', [0])]);
  assert.match(optimize(withFrames, ['-g'], 1).messages, /-g cannot keep the DWARF.*not supported/);
  assert.match(optimize(compileProgram('-O1', '-gsplit-dwarf'), ['-g'], 1).messages, /split DWARF/);
});
