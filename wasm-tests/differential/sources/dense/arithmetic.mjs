// Numbers and vectors.
import { INTEGERS, widthOf } from './scope.mjs';

const words = (text) => text.split(' ');
const BINARY = words('add add sub mul and and or xor shl shr_s shr_u rotl rotr');
const DIVISIONS = words('div_s div_u rem_s rem_u');
const UNARY = words('clz ctz popcnt extend8_s extend16_s');
const VECTOR_BINARY = words(
  'v128.and v128.or v128.xor v128.andnot i8x16.add i16x8.sub i32x4.mul i64x2.add i8x16.eq i32x4.min_s i8x16.swizzle',
);

/**
 * Shapes that rewrite rules look for, and near misses of them. x, y: values; c, d: constants;
 * k: a shift count; j: the width less k; m: k low ones; p: two to the k. `?` widens a truth value.
 */
const IDIOMS = [
  'x k shl x j shr_u or',
  'x k shl k shr_u',
  'x k shl k shr_s',
  'x k shr_u k shl',
  'x k shr_s j shr_u',
  'x k shl j shl',
  'x m and k shr_u',
  'x y m and shl',
  'x c mul c div_s',
  'x p div_s',
  'x p rem_s',
  'x p rem_u',
  'x p mul',
  'x c div_u d div_u',
  'x x c div_u c mul sub',
  'x c add d add',
  'x c and x d and or',
  'x c or d and',
  'x c xor d xor',
  'c x sub d add',
  'x c mul x d mul add',
  'x y add y sub',
  'x y and x y or add',
  'x y xor x and',
  'x y or x y and sub',
  'x x c sub and',
  'x c shr_s x xor',
  'x c sub d lt_u ?',
  'x c ge_s x d le_s i32.and ?',
  'x c eq x d eq i32.or ?',
  'x c add d gt_s ?',
  'x k shl c eq ?',
  'x m and c gt_u ?',
  'x y lt_u x y eq i32.or ?',
  'x y sub eqz ?',
  'x y x y lt_s select',
  'c d x y gt_u select',
  'x c x eqz select',
  'x clz k shr_u',
  'x y add x lt_u ?',
].map(words);

const widen = (type) => (type === 'i64' ? 'i64.extend_i32_u' : '');

function idiom(scope, type, depth) {
  const width = widthOf(type);
  const count = scope.random.pick([1, 2, 8, 16, 24, width - 1, scope.random.below(width + 1)]);
  const near = (value) => `${type}.const ${BigInt.asIntN(width, BigInt(value) + (scope.random.percent(15) ? 1n : 0n))}`;
  const parts = {
    x: scope.value(type, depth - 1),
    y: scope.get(type),
    c: scope.constant(type),
    d: scope.constant(type),
    k: near(count),
    j: near(width - count),
    m: near(2n ** BigInt(count) - 1n),
    p: near(2n ** BigInt(count)),
    '?': widen(type),
    select: 'select',
    'i32.and': 'i32.and',
    'i32.or': 'i32.or',
  };
  return scope.random
    .pick(IDIOMS)
    .map((word) => parts[word] ?? `${type}.${word}`)
    .join(' ');
}

/** A float whose bits are about to show: the bits of a computed NaN are the engine's to choose. */
export function exactValue(scope, type, depth) {
  const value = scope.value(type, depth);
  if (!type.startsWith('f')) return value;
  const held = scope.writable(type);
  return `${value} local.tee ${held} ${type}.const 7 local.get ${held} local.get ${held} ${type}.eq select`;
}

function fromFloat(scope, type, depth) {
  const { random } = scope;
  const float = random.pick(['f32', 'f64']);
  const truncation = `${type}.trunc${random.percent(80) ? '_sat' : ''}_${float}_${random.pick(['s', 'u'])}`;
  return random.pick([
    () => `${scope.value(float, depth)} ${truncation}`,
    () => `${scope.values([float, float], depth)} ${float}.${random.pick(words('eq ne lt gt le ge'))} ${widen(type)}`,
    () => `${exactValue(scope, `f${widthOf(type)}`, depth)} ${type}.reinterpret_f${widthOf(type)}`,
  ])();
}

function float(scope, type, depth) {
  const { random } = scope;
  const integer = random.pick(INTEGERS);
  return random.pick([
    () => `${scope.values([type, type], depth)} ${type}.${random.pick(words('add sub mul div min max'))}`,
    () => `${scope.value(type, depth)} ${type}.${random.pick(words('neg abs sqrt ceil floor trunc nearest'))}`,
    () => `${scope.value(type, depth)} ${exactValue(scope, type, depth)} ${type}.copysign`,
    () => `${scope.value(integer, depth)} ${type}.convert_${integer}_${random.pick(['s', 'u'])}`,
    () => `${scope.value(`i${widthOf(type)}`, depth)} ${type}.reinterpret_i${widthOf(type)}`,
    () =>
      type === 'f32' ? `${scope.value('f64', depth)} f32.demote_f64` : `${scope.value('f32', depth)} f64.promote_f32`,
  ])();
}

function vector(scope, depth) {
  const { random } = scope;
  return random.pick([
    () => `${scope.values(['v128', 'v128'], depth)} ${random.pick(VECTOR_BINARY)}`,
    () =>
      `${scope.values(['v128', 'v128'], depth)} i8x16.shuffle ${random.list(16, 16, () => random.below(32)).join(' ')}`,
    () => `${scope.value('i32', depth)} ${random.pick(['i8x16', 'i32x4'])}.splat`,
    () =>
      `${scope.values(['v128', 'i32'], depth)} ${random.pick(['i32x4.shl', `i32x4.replace_lane ${random.below(4)}`])}`,
  ])();
}

function fromVector(scope, type, depth) {
  const lane = scope.random.below(2);
  const readers = [
    `i32x4.extract_lane ${lane}`,
    `i8x16.extract_lane_s ${lane}`,
    `i16x8.extract_lane_u ${lane}`,
    'i8x16.bitmask',
    'v128.any_true',
  ];
  return `${scope.value('v128', depth)} ${type === 'i64' ? `i64x2.extract_lane ${lane}` : scope.random.pick(readers)}`;
}

function division(scope, type, depth) {
  const divisor = scope.random.pick([
    () => scope.value(type, depth),
    () => scope.constant(type),
    () => `${scope.get(type)} ${type}.const 1 ${type}.or`,
  ]);
  return `${scope.value(type, depth)} ${divisor()} ${type}.${scope.random.pick(DIVISIONS)}`;
}

function resize(scope, type, depth) {
  if (type === 'i32') return `${scope.value('i64', depth)} i32.wrap_i64`;
  return `${scope.value('i32', depth)} i64.extend_i32_${scope.random.pick(['s', 'u'])}`;
}

export const forIntegers = (write) => (scope, type, depth) => INTEGERS.includes(type) && write(scope, type, depth);

export const expressions = [
  {
    weight: 20,
    write: forIntegers(
      (scope, type, depth) => `${scope.values([type, type], depth)} ${type}.${scope.random.pick(BINARY)}`,
    ),
  },
  {
    weight: 12,
    write: forIntegers(
      (scope, type, depth) =>
        `${scope.value(type, depth)} ${scope.constant(type)} ${type}.${scope.random.pick(BINARY)}`,
    ),
  },
  {
    weight: 3,
    write: forIntegers((scope, type, depth) => `${scope.value(type, depth)} ${type}.${scope.random.pick(UNARY)}`),
  },
  { weight: 5, write: forIntegers((scope, type, depth) => `${scope.condition(depth)} ${widen(type)}`) },
  { weight: 5, write: (scope, type, depth) => `${scope.values([type, type], depth)} ${scope.condition(depth)} select` },
  { weight: 8, feature: 'idioms', write: forIntegers(idiom) },
  { weight: 3, feature: 'traps', write: forIntegers(division) },
  { weight: 4, feature: 'i64', write: forIntegers(resize) },
  { weight: 4, feature: 'floats', write: forIntegers(fromFloat) },
  { weight: 30, feature: 'floats', write: (scope, type, depth) => type.startsWith('f') && float(scope, type, depth) },
  { weight: 4, feature: 'vectors', write: forIntegers(fromVector) },
  { weight: 30, feature: 'vectors', write: (scope, type, depth) => type === 'v128' && vector(scope, depth) },
];
