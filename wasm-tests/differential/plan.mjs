// Decides how to exercise a module: which exports to call with what, and through which adapter
// to reach the values that JavaScript cannot hold (vectors and exception references).
import { assemble, disassemble } from '../../runtime-harness/text.mjs';

const VALUE_TYPE = /\(ref [^()]*\)|\w+/g;
const TAKES_NUMBERS = /^(extern|any|eq|i31)ref$|^\(ref (extern|any|eq|i31)\)$/;
const isException = (type) => type.includes('exn');
const isNonNull = (type) => type.startsWith('(ref ') && !type.startsWith('(ref null');
const needsAdapter = (type) => type === 'v128' || isException(type);
const visibleTypes = (type) => (type === 'v128' ? ['i64', 'i64'] : [isException(type) ? 'i32' : type]);

function byIndex(text, pattern) {
  return new Map([...text.matchAll(pattern)].map(([, index, rest]) => [index, rest]));
}

function typeList(definition, keyword) {
  const list = definition.match(new RegExp(`\\(${keyword} ((?:[^()]|\\([^()]*\\))*)\\)`));
  return list?.[1].match(VALUE_TYPE) ?? [];
}

/** The exported functions that can be given arguments, and the exported vector globals. */
function readExports(text) {
  const types = byIndex(text, /^ +\(type \(;(\d+);\) (.*)/gm);
  const functions = byIndex(text, /\(func \(;(\d+);\) \(type (\d+)\)/g);
  const vectors = byIndex(text, /\(global \(;(\d+);\) (v128|\(mut v128\))/g);
  const exported = (kind) => [...text.matchAll(new RegExp(`^  \\(export "(\\w+)" \\(${kind} (\\d+)`, 'gm'))];
  return {
    functions: exported('func')
      .map(([, name, index]) => ({ name, type: functions.get(index) }))
      .map((entry) => ({
        ...entry,
        parameters: typeList(types.get(entry.type), 'param'),
        results: typeList(types.get(entry.type), 'result'),
      }))
      .filter(({ parameters }) => parameters.every((type) => !isNonNull(type) || TAKES_NUMBERS.test(type))),
    vectors: exported('global')
      .filter(([, , index]) => vectors.has(index))
      .map(([, name, index]) => ({ name, type: vectors.get(index) })),
  };
}

function reveal(type, get) {
  if (type === 'v128') return `${get} i64x2.extract_lane 0 ${get} i64x2.extract_lane 1`;
  return isException(type) ? `${get} ref.is_null` : get;
}

function wrapFunction({ name, parameters, results }) {
  let next = 0;
  const take = () => `local.get ${next++}`;
  const pushes = parameters.map((type) => {
    if (type === 'v128') return `${take()} i64x2.splat ${take()} i64x2.replace_lane 1`;
    return isException(type) ? `${take()} drop ref.null noexn` : take();
  });
  return `(func (export "${name}") (param ${parameters.flatMap(visibleTypes).join(' ')})
    (result ${results.flatMap(visibleTypes).join(' ')}) (local ${results.join(' ')})
    ${pushes.join(' ')} call $${name} ${results
      .map((_, index) => `local.set ${next + index}`)
      .reverse()
      .join(' ')}
    ${results.map((type, index) => reveal(type, `local.get ${next + index}`)).join(' ')})`;
}

/** A second module, which the optimizer never sees, that imports such exports and wraps them. */
async function buildAdapter(text, { functions, vectors }) {
  const wrapped = functions.filter(({ parameters, results }) => [...parameters, ...results].some(needsAdapter));
  if (!wrapped.length && !vectors.length) return undefined;
  const types = text.match(/^ {2}\(type .*|^ {2}\(rec\n(?: {4}.*\n)* {2}\)/gm) ?? [];
  return new WebAssembly.Module(
    await assemble(`(module ${types.join('\n')}
    ${wrapped.map(({ name, type }) => `(import "tested" "${name}" (func $${name} (type ${type})))`).join('\n')}
    ${vectors.map(({ name, type }) => `(import "tested" "${name}" (global $${name} ${type}))`).join('\n')}
    ${wrapped.map(wrapFunction).join('\n')}
    ${vectors.map(({ name }) => `(func (export "${name}") (result i64 i64) ${reveal('v128', `global.get $${name}`)})`).join('\n')})`),
  );
}

/** The module's own constants and their neighbours are the inputs that flip its conditions. */
function chooseInteger(random, width, constants) {
  if (!constants.length || random.percent(65)) return random.integer(width);
  return BigInt.asIntN(width, BigInt(random.pick(constants)) + BigInt(random.between(-1, 1)));
}

function chooseArgument(random, type, constants) {
  if (type === 'i32') return Number(chooseInteger(random, 32, constants));
  if (type === 'i64') return chooseInteger(random, 64, constants);
  if (type === 'f32' || type === 'f64') return random.float();
  return TAKES_NUMBERS.test(type) && (isNonNull(type) || random.percent(50)) ? random.below(9) : null;
}

/** Reads a module once; `chooseCalls(random, rounds)` then calls each export that many times. */
export async function inspect(bytes) {
  const text = await disassemble(bytes);
  const exports = readExports(text);
  const chooseCalls = (random, rounds) => {
    const constants = text.match(/(?<=i(?:32|64)\.const )-?\d+/g) ?? [];
    const call = ({ name, parameters }) => ({
      name,
      values: parameters.flatMap(visibleTypes).map((type) => chooseArgument(random, type, constants)),
    });
    return Array.from({ length: rounds }, () => exports.functions.map(call)).flat();
  };
  return {
    chooseCalls,
    adapter: await buildAdapter(text, exports),
    vectorGlobals: exports.vectors.map(({ name }) => name),
  };
}
