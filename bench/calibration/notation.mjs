// Makes a kernel (see ../timing/command.mjs) from one step of a loop, written in postfix shorthand:
//
//   x  =x  :x     local.get, local.set, local.tee      7  7L       i32.const, i64.const
//   add  lt_u     i32.add, i32.lt_u                    load+8      i32.load offset=8
//
// Any other word is WebAssembly text as it stands. Each step gets a new random word in `v`, read from `p`. The result
// takes in `x`, `y`, `s` and the i64 `h`; `t`, `u` and `r0`... are scratch, and `k` is constant but not known to be.
import { PAGES } from '../timing/command.mjs';

/** `before` runs once, and `fields` are added to the module. @typedef {{ step: string, before?: string, fields?: string }} Form */

/** With a single step in it, a loop's own branch would often be what limits its speed. */
const STEPS_PER_ITERATION = 4;
const LOCAL = /^([=:]?)([xyshtuvpk]|r\d+)$/;
const UNTYPED = /^(if|else|end|select|block|loop|br|br_if|br_table|call|call_indirect|drop|return|unreachable)$/;

/** @param {string} word */
function instruction(word) {
  const [, use, local] = word.match(LOCAL) ?? [];
  if (local) return `local.${{ '=': 'set', ':': 'tee' }[use] ?? 'get'} $${local}`;
  if (/^-?\d\w*$/.test(word)) return word.endsWith('L') ? `i64.const ${word.slice(0, -1)}` : `i32.const ${word}`;
  const typed = /^[a-z]\w*(\+\d+)?$/.test(word) && !UNTYPED.test(word) ? `i32.${word}` : word;
  return typed.replace('+', ' offset=');
}

/** @param {string} shorthand */
export const expand = (shorthand) => shorthand.split(/\s+/).filter(Boolean).map(instruction).join(' ');

/** @param {Form} form */
export function kernelText({ step, before = '', fields = '' }) {
  const extra = [...new Set(`${before} ${step}`.match(/\br\d+\b/g))];
  const steps = Array.from({ length: STEPS_PER_ITERATION }, (_, index) => expand(`p load+${4 * index} =v ${step}`));
  return `(module
  (memory (export "memory") ${PAGES})
  ${fields}
  (func (export "run") (param $p i32) (param $left i32) (param $k i32) (result i32)
    ${['x', 'y', 's', 't', 'u', 'v', ...extra].map((name) => `(local $${name} i32)`).join(' ')} (local $h i64)
    ${expand(`k 1 or :k =x ${before}`)}
    loop $next
      ${steps.join('\n      ')}
      ${expand(`p ${4 * STEPS_PER_ITERATION} add =p`)}
      (br_if $next (local.tee $left (i32.sub (local.get $left) (i32.const 1))))
    end
    ${expand('x y add s add h wrap_i64 add')}))
`;
}
