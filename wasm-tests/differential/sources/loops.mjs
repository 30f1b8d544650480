// Small functions that are one loop, or a call of one, with bodies plain enough to be driven: most
// of them are evaluated, synthesized, closed, unrolled, batched, peeled or rotated at some level.
import { Random } from '../random.mjs';

const FUNCTIONS = 4;
const VARIABLES = ['a', 'b', 'i', 'n', 'p', 's', 't', 'f'];

/** Words are locals, `=x` to set one, numbers, or i32 operations. Others stay as they are. */
function expand(formula) {
  const word = (text) => {
    if (VARIABLES.includes(text) || text === 'w') return `local.get $${text}`;
    if (text.startsWith('=')) return `local.set $${text.slice(1)}`;
    if (/^-?\d+$/.test(text)) return `i32.const ${text}`;
    if (text.includes(':')) return text.replaceAll(':', ' ');
    return /^(if|else|end|select|return|drop|unreachable|.*\..*)$/.test(text) ? text : `i32.${text}`;
  };
  return formula.split(' ').filter(Boolean).map(word).join(' ');
}

const PURE = [
  's 1 add =s',
  's i add =s',
  's b add =s',
  's i i mul add =s',
  't s add =t',
  's i 1 and add =s',
  's i 1 and xor =s',
  's 1 shl i 1 and or =s',
  'i 1 and if s 1 add =s end',
  's t =s =t',
  's 5 rotl =s',
  's b rotr =s',
  's t rotl =s',
  's 3 shr_u =s',
  't 2 shr_s =t',
  's 1 shl =s',
  '0 s sub =s',
  't b and =t',
  'w i i64.extend_i32_u i64.add =w',
  'w i64.const:3 i64.add =w',
  'w i64.const:-3 i64.mul_wide_u i64.add i64.const:-9 i64.xor =w',
  'w i64.const:0 i i64.extend_i32_s w i64.add128 i32.wrap_i64 s add =s =w',
  'i =t',
  'f if s 3 mul =s end 1 =f',
  's i call:$helper =s',
];
const LEAVING = [
  'i b eq br_if:$done',
  'i 4 and if s return end',
  's 9 gt_u br_if:$next',
  'i 3 and br_table:$next:$on:$next:$done',
];
const EFFECTS = [
  'p s store p 4 add =p',
  'p i store8 p 1 add =p',
  'i b store8',
  'i 2 add s store16',
  's i load8_u add =s',
  's p load add =s',
  'p 4 add p load store',
  '8 load 1 add =t 8 t store',
  'p load8_u b 255 and eq br_if:$done',
  's 100 i b 7 and sub div_u add =s',
  's b i rem_u xor =s',
  'i call:$log',
  'i 13 eq if unreachable end',
];

/** A counter that meets or passes its limit within some dozens of trips. */
function counted(random) {
  const step = random.pick([1, 1, 1, -1, -1, 2, 4, 3, -4]);
  const orders = step > 0 ? ['lt_s', 'lt_u'] : ['gt_s', 'gt_u'];
  const comparison = random.pick(['ne', ...orders]);
  const trips = random.pick([`${random.between(1, 9)}`, 'b 3 and 1 add', 'b 31 and 1 add', 'b 63 rem_u 1 add']);
  const slack = comparison === 'ne' ? 0 : random.below(2);
  const first = random.pick(['0', '0', 'a', 'a 63 and', 'a 63 and 65480 add', '1000']);
  return {
    // Through memory, the limit is one that nothing is known about.
    start: `${first} =i i ${trips} ${step} mul add ${slack} sub =n ${random.percent(50) ? '200 n store 0 call:$log 200 load =n' : ''}`,
    test: `i n ${comparison}`,
    step: `i ${step} add =i`,
  };
}

function shrinking(random) {
  return {
    start: `${random.pick(['a', 'a', 'a 255 and', 'a b xor', `${random.bits() | 0}`])} =i`,
    test: random.pick(['i', 'i', 'i 1 gt_u', 'i 9 gt_u']),
    step: `${random.pick(['i 1 shr_u', 'i 1 shl', 'i i 1 sub and', 'i 7 shr_u', 'i 10 div_u'])} =i`,
  };
}

function loop(random) {
  const { start, test, step } = random.pick([counted, counted, shrinking])(random);
  const choices = random.pick([PURE, [...PURE, ...LEAVING], EFFECTS, [...PURE, ...LEAVING, ...EFFECTS]]);
  const work = expand(random.list(1, 2, () => random.pick(choices)).join(' '));
  const body = `block $next block $on ${work} end ${expand(random.percent(20) ? 't 1 add =t' : '')} end ${expand(step)}`;
  const leave = expand(`${test} eqz br_if:$done`);
  const shape = random.pick([
    `loop $head ${leave} ${body} br $head end`,
    `${leave} loop $head ${body} ${expand(test)} br_if $head end`,
  ]);
  const pointer = random.pick(['0', 'a 15 and', 'b', 'b 15 and 65500 add']);
  const result = random.pick([
    's',
    's',
    's',
    's 1 and',
    's t add',
    's i xor',
    's w i32.wrap_i64 add',
    'w i64.const:32 i64.shr_u i32.wrap_i64',
  ]);
  return `${expand(`${random.pick(['0', '0', 'a', 'b'])} =s ${pointer} =p ${start}`)} block $done ${shape} end ${expand(result)}`;
}

export function loopModule(seed) {
  const random = new Random(seed);
  const signature = '(param $a i32) (param $b i32) (result i32)';
  const locals = `${VARIABLES.slice(2)
    .map((name) => `(local $${name} i32)`)
    .join(' ')} (local $w i64)`;
  const argument = () => expand(random.pick(['a', 'b', 'a 1 and', `${random.below(9)}`, `${random.integer(32)}`]));
  const functions = random.list(FUNCTIONS, FUNCTIONS, (index) => {
    const caller = `(func (export "call${index}") ${signature} ${argument()} ${argument()} call $f${index})`;
    return `(func $f${index} (export "f${index}") ${signature} ${locals} ${loop(random)}) ${caller}`;
  });
  return `(module
    (import "env" "log_i32" (func $log (param i32)))
    (memory (export "memory") 1)
    (func $helper (export "helper") ${signature} ${expand('b 2 and if a 1 add return end a')})
    ${functions.join('\n')})`;
}
