// Adds a loop that calls an export many times from inside its module, so that the cost of calling
// from the host does not drown a small function. It goes into both modules after optimization.
//
// harness_loop(draws, repeats, seed, zero) draws arguments `draws` times, makes `repeats` calls with
// each draw, and returns the sum of the results. Engines inline, and would hoist a call whose
// arguments do not change, so each argument is mixed with `counter & zero`.
import { assemble, disassemble, withoutNames } from './text.mjs';

/** How each type is made from 64 bits, and turned back. All NaNs count as one. */
const TYPES = new Map([
  ['i32', { fromBits: 'i32.wrap_i64', toBits: 'i64.extend_i32_u' }],
  ['i64', { fromBits: '', toBits: '' }],
  ['f32', { fromBits: 'i32.wrap_i64 f32.reinterpret_i32', toBits: `f64.promote_f32 ${floatToBits()}` }],
  ['f64', { fromBits: 'f64.reinterpret_i64', toBits: floatToBits() }],
]);

function floatToBits() {
  return 'local.tee $float i64.reinterpret_f64 i64.const 1 local.get $float local.get $float f64.eq select';
}

/** A linear congruential step, with the good high bits folded into the low ones. */
const RANDOM_BITS = `local.get $state i64.const 6364136223846793005 i64.mul i64.const 1442695040888963407 i64.add
  local.tee $state local.get $state i64.const 32 i64.shr_u i64.xor`;

/** @param {string} type */
function conversions(type) {
  const found = TYPES.get(type);
  if (!found) throw new Error(`the driver loop handles numbers only, not ${type}`);
  return found;
}

/** Code that leaves the bits of one argument. @param {string} type @param {string} word */
function draw(type, word) {
  if (word === 'random') return RANDOM_BITS;
  if (!(type.startsWith('i') ? /^-?(\d+|0x[\da-f]+)$/i : /^-?(\d+\.?\d*(e[+-]?\d+)?|inf|nan)$/).test(word))
    throw new Error(`"${word}" is not an ${type}`);
  const bits = { i32: 'i64.extend_i32_u', f32: 'i32.reinterpret_f32 i64.extend_i32_u', f64: 'i64.reinterpret_f64' }[
    type
  ];
  return `${type}.const ${word} ${bits ?? ''}`;
}

/** @param {string} text @param {string} name */
function findExport(text, name) {
  const index = [...text.matchAll(/^ {2}\(export "(.*)" \(func (\d+)\)\)$/gm)].find((match) => match[1] === name)?.[2];
  const header = text.match(new RegExp(`^ {2}\\(func \\(;${index};\\).*`, 'm'))?.[0];
  if (!header) throw new Error(`the module defines and exports no function "${name}"`);
  /** @param {string} keyword */
  const types = (keyword) => header.match(new RegExp(`\\(${keyword} ([^)]*)`))?.[1].split(' ') ?? [];
  return { index, parameters: types('param'), results: types('result') };
}

/**
 * `words` has a number or "random" for each parameter; with no words, all are random.
 * @param {Uint8Array} bytes @param {string} name @param {string[]} words
 */
export async function addDriverLoop(bytes, name, words) {
  const text = await disassemble(withoutNames(bytes));
  const { index, parameters, results } = findExport(text, name);
  if (words.length && words.length !== parameters.length)
    throw new Error(`"${name}" takes ${parameters.length} arguments, not ${words.length}`);
  /** @param {(type: string, position: number) => string} write */
  const each = (write) => parameters.map(write).join('\n');
  return assemble(`${text.trimEnd().slice(0, -1)}
    (func (export "harness_loop") (param $draws i32) (param $repeats i32) (param $seed i32) (param $zero i64) (result i64)
      (local $state i64) (local $sum i64) (local $left i64) (local $float f64) ${each((_, position) => `(local $bits${position} i64)`)}
      local.get $seed i64.extend_i32_u local.set $state
      loop $draw
        ${each((type, position) => `${draw(type, words[position] ?? 'random')} local.set $bits${position}`)}
        local.get $repeats i64.extend_i32_u local.set $left
        loop $repeat
          ${each((type, position) => `local.get $bits${position} local.get $left local.get $zero i64.and i64.xor ${conversions(type).fromBits}`)}
          call ${index}
          ${results
            .toReversed()
            .map((type) => `${conversions(type).toBits} local.get $sum i64.add local.set $sum`)
            .join('\n')}
          local.get $left i64.const 1 i64.sub local.tee $left i64.const 0 i64.ne br_if $repeat
        end
        local.get $draws i32.const 1 i32.sub local.tee $draws br_if $draw
      end
      local.get $sum))`);
}
