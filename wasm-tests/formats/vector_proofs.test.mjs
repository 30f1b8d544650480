// Vector loops that carry lanes, keep cells in locals, leave early or search. Each is proved equal to
// its scalar loop, and no mutant is. A mutant replaces one piece of text, and changes the behaviour.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { test } from 'node:test';
import { inScratch, parse } from './support.mjs';

const [EQUAL, DIFFERS, UNKNOWN] = [0, 3, 4];
/** Enough for each true pair. A mutant may use all that it gets. */
const EFFORT = 25;

/** A bare name reads that local, and `#n` is an i32. */
const module = (body) => `(module (memory (export "memory") 1)
  (func (export "f") (param $p i32) (param $q i32) (param $n i32) (param $a i32) (param $b i32) (result i32)
    (local $left i32) (local $c i32) (local $k i32) (local $v v128)
    ${body.replace(/(?<=\s)([pqnabckv]|left)\b/g, '(local.get $$$1)').replace(/#(-?\d+)/g, '(i32.const $1)')}))`;

async function verdict(first, second) {
  const files = [inScratch('first.wasm'), inScratch('second.wasm')];
  fs.writeFileSync(files[0], await parse(module(first)));
  fs.writeFileSync(files[1], await parse(module(second)));
  return spawnSync(process.env.WASM_SUPEROPT, ['verify', `--effort=${EFFORT}`, ...files]).status;
}

const move = (name, by) => `(local.set $${name} (i32.add ${name} #${by}))`;
const wide = (value) => `(i64.extend_i32_u ${value})`;
const SIZE = `(i64.shl ${wide('(memory.size)')} (i64.const 16))`;
const END = `(i64.add ${wide('p')} (i64.shl ${wide('left')} (i64.const 2)))`;
const FITS = `(br_if 0 (i64.gt_u ${END} ${SIZE}))`;
const lane = (index) => `(i32x4.extract_lane ${index} v)`;

/** Both loops go over `n` words at `p`. The vector loop always leaves a trip to the scalar one. */
function counted({ trip, guards = '', before, vectorTrip, after, trips = 4 }) {
  const scalar = `(loop ${trip} ${move('p', 4)} ${move('n', -1)} (br_if 0 n)) (i32.sub a b)`;
  const vector = `(block
    (br_if 0 (i32.eqz (local.tee $left (i32.and (i32.sub n #1) #${-trips}))))
    ${FITS} ${guards} ${before}
    (block (loop ${vectorTrip} ${move('p', 4 * trips)} ${move('n', -trips)} ${move('left', -trips)} (br_if 0 left)))
    ${after})`;
  return [scalar, `${vector} ${scalar}`];
}

const picks = (words) => [...Array(16).keys()].map((byte) => byte ^ (4 * words)).join(' ');
const halves = (operation, words) => `(local.set $v (i32x4.${operation} v (i8x16.shuffle ${picks(words)} v v)))`;
const total = (operation) => `${halves(operation, 2)} ${halves(operation, 1)} (local.set $a ${lane(0)})`;
const APART = `(br_if 0 (i32.eqz (i32.or (i64.le_u ${END} ${wide('q')})
  (i64.le_u (i64.add ${wide('q')} (i64.const 4)) ${wide('p')}))))`;
const CELL_FITS = `(br_if 0 (i64.gt_u (i64.add ${wide('q')} (i64.const 4)) ${SIZE}))`;

const SCALAR_SEARCH = `(block (loop
  (br_if 1 (i32.eq k n)) (br_if 1 (i32.eq (i32.load (i32.add p (i32.shl k #2))) a)) ${move('k', 1)} (br 0))) k`;
const AT = '(i32.add p (i32.shl k #2))';
const VECTOR_SEARCH = `(block
  (br_if 0 (i32.eqz (local.tee $left n)))
  (loop
    (if (i32.gt_u (i32.and ${AT} #65535) #65520)
      (then (br_if 2 (i64.gt_u (i64.add ${wide(AT)} (i64.const 16)) ${SIZE}))))
    (local.set $c (i32x4.bitmask (i32x4.eq (v128.load ${AT}) (i32x4.splat a))))
    (local.set $b k) (local.set $q left) ${move('k', 4)} ${move('left', -4)}
    (br_if 0 (i32.and (i32.eqz c) (i32.gt_u q #4))))
  (local.set $k (i32.add b (i32.ctz (i32.or c (i32.shl #1 (select #4 q (i32.gt_u q #4))))))))`;

/** The scalar code, the vector code, and the mutants of that. */
const PAIRS = {
  'a sum': [
    ...counted({
      trip: '(local.set $a (i32.add a (i32.load p)))',
      before: '(local.set $v (i32x4.replace_lane 0 (i32x4.splat #0) a))',
      vectorTrip: '(local.set $v (i32x4.add v (v128.load p)))',
      after: total('add'),
    }),
    {
      'a first value in every lane': ['(i32x4.splat #0)', '(i32x4.splat a)'],
      'a wrong first value': ['(i32x4.splat #0) a', '(i32x4.splat #0) b'],
      'two lanes left out': [halves('add', 2), ''],
      'lanes that lose their carries': ['(i32x4.add v (v128', '(i16x8.add v (v128'],
      'a trip too many': ['(i32.sub n #1) #-4', 'n #-4'],
    },
  ],
  'a sum of bytes': [
    ...counted({
      trip: [0, 1, 2, 3].map((byte) => `(local.set $a (i32.add a (i32.load8_s offset=${byte} p)))`).join(' '),
      before: '(local.set $v (i32x4.replace_lane 0 (i32x4.splat #0) a))',
      vectorTrip:
        '(local.set $v (i32x4.add v (i32x4.extadd_pairwise_i16x8_s (i16x8.extadd_pairwise_i8x16_s (v128.load p)))))',
      after: total('add'),
    }),
    { 'unsigned bytes': ['i8x16_s', 'i8x16_u'], 'unsigned pairs': ['i16x8_s', 'i16x8_u'] },
  ],
  'a maximum': [
    ...counted({
      trip: '(local.set $a (select a (i32.load p) (i32.ge_s a (i32.load p))))',
      before: '(local.set $v (i32x4.splat a))',
      vectorTrip: '(local.set $v (i32x4.max_s v (v128.load p)))',
      after: total('max_s'),
    }),
    {
      'zeros in the other lanes': ['(i32x4.splat a)', '(i32x4.replace_lane 0 (i32x4.splat #0) a)'],
      'an unsigned trip': ['max_s v (v128', 'max_u v (v128'],
      'a minimum at the end': [halves('max_s', 1), halves('min_s', 1)],
    },
  ],
  'two accumulators in lanes': [
    ...counted({
      trip: '(local.set $a (i32.mul a (i32.load16_u p))) (local.set $b (i32.mul b (i32.load16_u offset=2 p)))',
      before: '(local.set $v (i32x4.replace_lane 1 (i32x4.splat a) b))',
      vectorTrip: '(local.set $v (i32x4.mul v (i32x4.extend_low_i16x8_u (v128.load32_zero p))))',
      after: `(local.set $a ${lane(0)}) (local.set $b ${lane(1)})`,
      trips: 1,
    }),
    {
      'a wrong lane at the end': [lane(1), lane(2)],
      'a wrong lane at the start': ['replace_lane 1', 'replace_lane 2'],
      'lanes that change places': ['(i32x4.splat a) b', '(i32x4.splat b) a'],
    },
  ],
  'a counter in memory': [
    ...counted({
      trip: '(i32.store p a) (i32.store q (i32.add (i32.load q) #1))',
      guards: `${CELL_FITS} ${APART}`,
      before: '(local.set $c (i32.load q))',
      vectorTrip: `(v128.store p (i32x4.splat a)) ${move('c', 4)}`,
      after: '(i32.store q c)',
    }),
    {
      'no overlap guard': [APART, ''],
      'an overlap of a byte': [`(i64.const 4)) ${wide('p')}`, `(i64.const 3)) ${wide('p')}`],
      'no bounds guard for the array': [FITS, ''],
      'no bounds guard for the counter': [CELL_FITS, ''],
      'no write back': ['(i32.store q c)', ''],
      'half a write back': ['(i32.store q c)', '(i32.store16 q c)'],
      'a wrong step': [move('c', 4), move('c', 3)],
      'a wrong start': ['(local.set $c (i32.load q))', ''],
    },
  ],
  'a constant in memory': [
    ...counted({
      trip: '(i32.store p (i32.add (i32.load q) #1))',
      guards: `${CELL_FITS} ${APART}`,
      before: '(local.set $c (i32.add (i32.load q) #1))',
      vectorTrip: '(v128.store p (i32x4.splat c))',
      after: '',
    }),
    { 'no overlap guard': [APART, ''] },
  ],
  'an exit that depends on data': [
    ...counted({
      trip: '(if (i32.eq (i32.load p) a) (then (return n))) (i32.store p b)',
      before: '',
      vectorTrip: '(br_if 1 (v128.any_true (i32x4.eq (v128.load p) (i32x4.splat a)))) (v128.store p (i32x4.splat b))',
      after: '',
    }),
    {
      'all lanes for any': ['v128.any_true', 'i32x4.all_true'],
      'two lanes of four': ['v128.load ', 'v128.load64_splat '],
    },
  ],
  'a search': [
    SCALAR_SEARCH,
    `${VECTOR_SEARCH} ${SCALAR_SEARCH}`,
    {
      'a byte into the next page': ['#65520', '#65521'],
      'a byte past the end': ['(i64.const 16)) (i64.shl', '(i64.const 15)) (i64.shl'],
      'a load where no trip is made': ['(br_if 0 (i32.eqz (local.tee $left n)))', '(local.set $left n)'],
      'no limit to the skip': ['(select #4 q (i32.gt_u q #4))', '#4'],
      'a trip past the limit': ['(i32.eqz c) (i32.gt_u q #4)', '(i32.eqz c) (i32.gt_u q #2)'],
      'a lane that is ignored': ['(i32.or c', '(i32.or (i32.and c #13)'],
    },
  ],
};

for (const [name, [scalar, vector, mutants]] of Object.entries(PAIRS))
  test(name, async () => {
    assert.equal(await verdict(scalar, vector), EQUAL);
    for (const [fault, [old, replacement]] of Object.entries(mutants)) {
      assert.ok(vector.includes(old), fault);
      assert.ok(
        [DIFFERS, UNKNOWN].includes(
          await verdict(
            scalar,
            vector.replace(old, () => replacement),
          ),
        ),
        fault,
      );
    }
  });
