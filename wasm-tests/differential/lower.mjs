// Rewrites a module that uses wide arithmetic, compact imports or pages of one byte, none of which
// Node 26 has, into one that V8 can run. The original and the output are rewritten alike.
import { assemble, disassemble, withoutNames } from '../../runtime-harness/text.mjs';

const PAGE = 65536;
const LARGEST_OFFSET = 0xffffffff;

const get = (index) => `(local.get ${index})`;
const low32 = (value) => `(i64.and ${value} (i64.const 0xffffffff))`;
const high32 = (value) => `(i64.shr_u ${value} (i64.const 32))`;
const sum = (...terms) => terms.reduce((total, term) => `(i64.add ${total} ${term})`);
const product = (first, second) => `(i64.mul ${first(get(0))} ${second(get(1))})`;
const [CROSS, OTHER_CROSS] = [product(high32, low32), product(low32, high32)];
const HIGH_PRODUCT = sum(
  product(high32, high32),
  high32(CROSS),
  high32(OTHER_CROSS),
  high32(sum(high32(product(low32, low32)), low32(CROSS), low32(OTHER_CROSS))),
);
const ifNegative = (tested, value) => `(i64.and (i64.shr_s ${get(tested)} (i64.const 63)) ${get(value)})`;
const isBelow = (first, second) => `(i64.extend_i32_u (i64.lt_u ${first} ${second}))`;

const WIDE_HELPERS = `
  (func $i64.add128 (param i64 i64 i64 i64) (result i64 i64)
    ${sum(get(0), get(2))} ${sum(get(1), get(3), isBelow(sum(get(0), get(2)), get(0)))})
  (func $i64.sub128 (param i64 i64 i64 i64) (result i64 i64)
    (i64.sub ${get(0)} ${get(2)}) (i64.sub ${get(1)} ${sum(get(3), isBelow(get(0), get(2)))}))
  (func $i64.mul_wide_u (param i64 i64) (result i64 i64) (i64.mul ${get(0)} ${get(1)}) ${HIGH_PRODUCT})
  (func $i64.mul_wide_s (param i64 i64) (result i64 i64)
    (i64.mul ${get(0)} ${get(1)}) (i64.sub ${HIGH_PRODUCT} ${sum(ifNegative(0, 1), ifNegative(1, 0))}))`;

const append = (text, functions) => text.replace(/\)\s*$/, () => `${functions})`);

function lowerWideArithmetic(text) {
  const lowered = text.replace(/^ +(i64\.(?:add128|sub128|mul_wide_[su]))$/gm, 'call $$$1');
  return lowered === text ? text : append(lowered, WIDE_HELPERS);
}

/** Only the groups in which each item has a type of its own. */
const lowerImports = (text) =>
  text.replace(/^ {2}\(import ("\w*")\n((?: {4}\(item .*\n)*) {2}\)$/gm, (_, from, items) =>
    items.replaceAll('(item', `(import ${from}`),
  );

/**
 * The memory's bytes become the last ones of a single page, so that V8 checks its bounds exactly.
 * It never grows, as no memory has to. It must be 32-bit, and copied only within itself.
 */
function lowerMemory(text, index, size) {
  const start = PAGE - size;
  const moved = (operand) =>
    `(select (i32.const -1) (i32.add ${get(operand)} (i32.const ${start})) (i32.gt_u ${get(operand)} (i32.const ${PAGE})))`;
  const helpers = new Map();
  const call = (instruction, signature, body) => {
    const name = `$${index}_${instruction.replaceAll(' ', '_')}`;
    helpers.set(name, `(func ${name} ${signature} ${body})`);
    return `call ${name}`;
  };
  const lowerWhole = (instruction, operation, numbers) => {
    const indices = numbers.split(' ').filter(Boolean).map(Number);
    if ((operation === 'init' && indices.length === 1 ? 0 : (indices[0] ?? 0)) !== index) return instruction;
    if (operation === 'size') return `i32.const ${size}`;
    if (operation === 'grow')
      return call(instruction, '(param i32) (result i32)', `(select (i32.const -1) (i32.const ${size}) ${get(0)})`);
    const second = operation === 'copy' ? moved(1) : get(1);
    return call(instruction, '(param i32 i32 i32)', `${moved(0)} ${second} ${get(2)} ${instruction}`);
  };
  const lowered = text
    .replace(/(?<=^ +)memory\.(size|grow|fill|copy|init)([ \d]*)$/gm, lowerWhole)
    .replace(
      /(?<=^ +)(\w+\.(?:atomic\.)?(?:load|store|rmw)\S*)(?: (\d+))?(?: offset=(\d+))?/gm,
      (access, name, memory = 0, offset = 0) =>
        Number(memory) === index
          ? `${name} ${index} offset=${Math.min(Number(offset) + start, LARGEST_OFFSET)}`
          : access,
    )
    .replace(/(?<=^ {2}\(data \(;\d+;\) (?:\(memory (\d+)\) )?\(i32\.const )\d+/gm, (offset, memory = 0) =>
      Number(memory) === index ? Number(offset) + start : offset,
    );
  return append(lowered, [...helpers.values()].join('\n'));
}

function lowerBytePages(text) {
  const declaration = /^ {2}\(memory \(;(\d+);\) (\d+)[ \d]*?( shared)? \(pagesize 0x1\)\)$/gm;
  return [...text.matchAll(declaration)].reduce(
    (lowered, [, index, size]) => lowerMemory(lowered, Number(index), Number(size)),
    text.replace(declaration, '(memory 1 1$3)'),
  );
}

export async function lower(bytes) {
  return assemble(lowerWideArithmetic(lowerBytePages(lowerImports(await disassemble(withoutNames(bytes))))));
}

/** Whether V8 accepts the module, as it is or lowered. */
export const isValid = async (bytes) =>
  WebAssembly.validate(bytes) || lower(bytes).then(WebAssembly.validate, () => false);
