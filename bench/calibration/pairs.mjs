// Pairs of loop steps that compute the same, in the shorthand of ./notation.mjs. A name ends in "carried" where the
// form lies on the chain from one step to the next, so that its latency counts, and in "free" where only throughput does.
import { expand } from './notation.mjs';

/** @import { Form } from './notation.mjs' */
/** @typedef {{ name: string, forms: [Form, Form] }} Pair */

/** @param {string} name @param {string} first @param {string} second @param {Omit<Form, 'step'>} shared @returns {Pair} */
const pair = (name, first, second, shared = {}) => ({
  name,
  forms: [
    { step: first, ...shared },
    { step: second, ...shared },
  ],
});

/** @param {number} count @param {(index: number) => string} write */
const repeat = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join(' ');

/** Two expressions of `t`, on the carried value and off it. @param {string} name @param {string} first @param {string} second */
const expressions = (name, first, second, shared = {}) => [
  pair(`${name}, carried`, `x v xor =t ${first} =x`, `x v xor =t ${second} =x`, shared),
  pair(`${name}, free`, `v =t s ${first} xor =s`, `v =t s ${second} xor =s`, shared),
];

/** Each leaves 0 or 1. */
const CONDITIONS = { rare: 'v 0x400000 lt_u', 'one in 16': 'v 0x10000000 lt_u', random: 'v 0 lt_s' };
/** Where `t` comes from and goes to; `own` makes the condition depend on the carried value too. */
const PLACES = { free: ['v =t', 's t add =s'], carried: ['x v add =t', 't =x'], own: ['x v add :t =v', 't =x'] };

/** Ways to write `if (condition) t ^= constant`. @param {string} condition */
const choices = (condition) => ({
  branch: `${condition} if t 0x5bd1e995 xor =t end`,
  select: `t 0x5bd1e995 xor t ${condition} select =t`,
  'select of constants': `t 0x5bd1e995 0 ${condition} select xor =t`,
  multiply: `t ${condition} 0x5bd1e995 mul xor =t`,
  mask: `t 0 ${condition} sub 0x5bd1e995 and xor =t`,
});

/** @param {keyof ReturnType<typeof choices>} from @param {keyof ReturnType<typeof choices>} to @param {string[]} chances */
const choicePairs = (from, to, chances) =>
  Object.entries(CONDITIONS)
    .filter(([chance]) => chances.includes(chance))
    .flatMap(([chance, condition]) =>
      Object.entries(PLACES).map(([place, [enter, leave]]) => {
        const [first, second] = [from, to].map((way) => `${enter} ${choices(condition)[way]} ${leave}`);
        return pair(`${from} > ${to}, ${chance}, ${place === 'own' ? 'tests the carried' : place}`, first, second);
      }),
    );

const RING = { branch: 'y 1 add :y 1000 eq if 0 =y end', select: '0 y 1 add :t t 1000 eq select =y' };

const CHOICES = [
  ...choicePairs('branch', 'select', Object.keys(CONDITIONS)),
  ...choicePairs('select', 'select of constants', ['random']),
  ...choicePairs('select', 'multiply', ['random']),
  ...choicePairs('select', 'mask', ['random']),
  pair('branch > select, ring index', RING.branch, RING.select),
  pair('select > multiply, ring index', RING.select, 'y 1 add :t t 1000 ne mul =y'),
  pair('branch > select, maximum', 'v y gt_u if v =y end', 'v y v y gt_u select =y'),
  pair('branch > sum, rare count', `${CONDITIONS.rare} if s 1 add =s end`, `s ${CONDITIONS.rare} add =s`),
  pair('branch > sum, random count', `${CONDITIONS.random} if s 1 add =s end`, `s ${CONDITIONS.random} add =s`),
  pair(
    'two branches > one, rare',
    'v 0x400000 lt_u if v k gt_u if x v add =x end end',
    'v 0x400000 lt_u v k gt_u and if x v add =x end',
  ),
  pair(
    'two branches > one, random',
    'v 0 lt_s if v 255 and eqz if x v add =x end end',
    'v 0 lt_s v 255 and eqz and if x v add =x end',
  ),
  ...expressions('select > shifts, absolute value', '0 t sub t t 0 lt_s select', 't t 31 shr_s :u xor u sub'),
];

const ARITHMETIC = [
  ...expressions('multiply > shift, by 8', 't 8 mul', 't 3 shl'),
  ...expressions('multiply > shift and add, by 5', 't 5 mul', 't 2 shl t add'),
  ...expressions('multiply > shift and add, by 33', 't 33 mul', 't 5 shl t add'),
  ...expressions('multiply > shift and subtract, by 31', 't 31 mul', 't 5 shl t sub'),
  ...expressions('multiply > two shifts, by 65599', 't 65599 mul', 't 6 shl t 16 shl add t sub'),
  ...expressions(
    'divide > multiply, by 10',
    't 10 div_u',
    't i64.extend_i32_u 0xcccccccdL i64.mul 35L i64.shr_u wrap_i64',
  ),
  ...expressions('divide > shifts, signed by 4', 't 4 div_s', 't t 31 shr_s 30 shr_u add 2 shr_s'),
  ...expressions(
    'remainder > multiply and subtract, by 10',
    't 10 div_u t 10 rem_u add',
    't 10 div_u :u t u 10 mul sub add',
  ),
  ...expressions(
    'remainder > multiply and subtract, by a variable',
    't k div_u t k rem_u add',
    't k div_u :u t u k mul sub add',
  ),
  ...expressions('shifts > rotate', 't 5 shl t 27 shr_u or', 't 5 rotl'),
  ...expressions('shifts > extend', 't 24 shl 24 shr_s', 't extend8_s'),
  ...expressions('masked > plain shift count', 'k t 31 and shr_u', 'k t shr_u'),
  pair(
    'chain > tree of sums',
    'x v xor p load+64 add p load+128 add k add =x',
    'x v xor p load+64 p load+128 add k add add =x',
  ),
];

const RARELY = 'if x v add =x end';
const COMPARISONS = [
  pair('eqz of comparison > inverse, branch', `v 0x400000 ge_u eqz ${RARELY}`, `v 0x400000 lt_u ${RARELY}`),
  pair('equal to 0 > eqz, branch', `v 1023 and 0 eq ${RARELY}`, `v 1023 and eqz ${RARELY}`),
  pair('equal > eqz of xor, branch', `v k eq ${RARELY}`, `v k xor eqz ${RARELY}`),
  pair('comparison > shift, branch', `v 0x400000 lt_u ${RARELY}`, `v 22 shr_u eqz ${RARELY}`),
  pair(
    'comparison twice > in a local',
    `v 0x400000 lt_u ${RARELY} s k v 0x400000 lt_u select v add =s`,
    `v 0x400000 lt_u :t ${RARELY} s k t select v add =s`,
  ),
  ...expressions('comparison > shift, sign', 't t 0 lt_s add', 't t 31 shr_u add'),
  ...expressions('eqz of comparison > inverse', 't t k lt_u eqz add', 't t k ge_u add'),
];

/** @param {number} bytes */
const copyPair = (bytes) =>
  pair(
    `memory.copy > loads and stores, ${bytes} bytes`,
    `v 0xfc0 and 4096 add p ${bytes} memory.copy`,
    `v 0xfc0 and 4096 add =t ${repeat(bytes / 8, (index) => `t p i64.load+${8 * index} i64.store+${8 * index}`)}`,
  );

const TABLE = { before: 'p =y' };
const MEMORY = [
  ...expressions('add > offset, address', 't 1020 and y add 64 add load', 't 1020 and y add load+64', TABLE),
  ...expressions('add > offset, constant base', 't 1020 and 262144 add load', 't 1020 and load+262144'),
  ...expressions(
    'scale last > mask last, index',
    't 8 shr_u 255 and 2 shl y add load',
    't 6 shr_u 1020 and y add load',
    TABLE,
  ),
  ...expressions('mask > narrow load', 't 1020 and y add load 255 and', 't 1020 and y add load8_u', TABLE),
  pair('load again > local', 'p v store+4096 s p load+4096 add =s', 'p v store+4096 s v add =s'),
  pair('cell > local', '4096 4096 load v add :y store', '4096 y v add :y store', { before: '4096 0 store' }),
  pair(
    'byte stores > one',
    repeat(4, (index) => `p v ${8 * index} shr_u store8+${4096 + index}`),
    'p v store+4096',
  ),
  ...[8, 32, 128].map(copyPair),
  pair(
    'memory.fill > stores, 32 bytes',
    'v 0xfc0 and 4096 add 0 32 memory.fill',
    `v 0xfc0 and =t ${repeat(4, (index) => `t 0L i64.store+${4096 + 8 * index}`)}`,
  ),
];

/** Spread over three sums, so that no one chain limits the loop. @param {number} index @param {string} value */
const accumulate = (index, value) => `${'xys'[index % 3]} ${value} ${index % 2 ? 'add' : 'xor'} =${'xys'[index % 3]}`;

/** `count` invariants, computed in every step or kept in locals. @param {number} count @returns {Pair} */
function hoistingPair(count) {
  /** @param {number} index */
  const invariant = (index) => `k ${index + 1} rotl`;
  /** @param {(index: number) => string} value */
  const step = (value) => repeat(count, (index) => accumulate(index, `v ${value(index)} and`));
  const before = repeat(count, (index) => `${invariant(index)} =r${index}`);
  return {
    name: `invariants in place > in locals, ${count}`,
    forms: [{ step: step(invariant) }, { step: step((index) => `r${index}`), before }],
  };
}

/** `count` loads, each used at once or all made first. @param {number} count */
function pressurePair(count) {
  /** Far enough apart that no step reads what another has. @param {number} index */
  const load = (index) => `p load+${64 * index} =r${index}`;
  /** @param {number} index */
  const use = (index) => accumulate(index, `r${index}`);
  const interleaved = repeat(count, (index) => `${load(index)} ${use(index)}`);
  return pair(`short > long lives, ${count} values`, interleaved, `${repeat(count, load)} ${repeat(count, use)}`);
}

const WIDE = '0x9e3779b97f4a7c15L';
const LOCALS = [
  pair('constant in place > in a local, i32', 's v 0x5bd1e995 and add =s', 's v u and add =s', {
    before: '0x5bd1e995 =u',
  }),
  pair('constant in place > in a local, divisor', 's v 10 div_u add =s', 's v u div_u add =s', { before: '10 =u' }),
  pair(
    'constant in place > in a local, i64',
    `s v i64.extend_i32_u ${WIDE} i64.mul 32L i64.shr_u wrap_i64 add =s`,
    's v i64.extend_i32_u h i64.mul 32L i64.shr_u wrap_i64 add =s',
    { before: `${WIDE} =h` },
  ),
  pair('local > stack', 'v k xor =t t 3 shr_u =u s u add =s', 's v k xor 3 shr_u add =s'),
  ...[4, 20].map(hoistingPair),
  ...[6, 24].map(pressurePair),
];

const LEAF = 'x 3 rotl v add';
const CALLEE = {
  fields: `(type $leaf (func (param i32 i32) (result i32))) (table 1 funcref) (elem (i32.const 0) $leaf)
  (func $leaf (type $leaf) (param $x i32) (param $v i32) (result i32) ${expand(LEAF)})`,
};
/** @param {string} dispatch leaves the block `$a`, `$b` or `$c`, by `t` @param {string} index */
const threeWays = (dispatch, index) =>
  `${index} =t block $done block $c block $b block $a ${dispatch} end x v add =x br $done end x v xor =x br $done end y x add =y end`;

const CONTROL = [
  pair('call > inlined', 'x v call $leaf =x', `${LEAF} =x`, CALLEE),
  pair('call_indirect > call', 'x v k eqz call_indirect (type $leaf) =x', 'x v call $leaf =x', CALLEE),
  ...Object.entries({ predictable: 'v 0x400000 lt_u v 1 and shl', random: 'v 3 and' }).map(([chance, index]) =>
    pair(
      `br_table > branches, ${chance}`,
      threeWays('t br_table $a $b $c', index),
      threeWays('t eqz br_if $a t 1 eq br_if $b br $c', index),
    ),
  ),
];

/** A form against itself shows how far from 100% the method alone can put a ratio. */
const CONTROLS = expressions('control > control', 't 3 rotl k add', 't 3 rotl k add');

export const PAIRS = [...CONTROLS, ...CHOICES, ...ARITHMETIC, ...COMPARISONS, ...MEMORY, ...LOCALS, ...CONTROL];
