// Loops that end by a counter, by the nature of their arithmetic, by running out of fuel, or never.
import { body, consume } from './control.mjs';
import { blockType } from './scope.mjs';

const MAX_DEPTH = 2;

/** Traps once the host's allowance for this call is spent. */
export const BURN_FUEL =
  'global.get $fuel i32.eqz if unreachable end global.get $fuel i32.const 1 i32.sub global.set $fuel';

/** Updates that bring x to zero within a word's width of steps. */
const SHRINKING = [
  'x 1 shr_u',
  'x 1 shr_u',
  'x 1 shl',
  'x x 1 sub and',
  'x 8 shr_u',
  'x 10 div_u',
  'x 2 div_s',
  'x 7 shl',
];
/** What such a loop gathers in a: counts of bits, parities, reversals and the like. */
const GATHERING = [
  'a 1 add',
  'a 1 add',
  'a 1 sub',
  'a x 1 and add',
  'a x 1 and xor',
  'a 1 shl x 1 and or',
  'a x add',
  'a 3 mul',
  'a x xor',
  'a x x mul add',
];

function update(formula, type, locals, target) {
  const word = (text) =>
    text in locals ? `local.get ${locals[text]}` : `${type}.${/^-?\d/.test(text) ? 'const ' : ''}${text}`;
  return `${formula.split(' ').map(word).join(' ')} local.set ${locals[target]}`;
}

function work(scope, type, counter) {
  const gather = update(scope.random.pick(GATHERING), type, { x: counter, a: scope.writable(type) }, 'a');
  return scope.random.pick([() => gather, () => scope.statements(), () => `${scope.statements(2)} ${gather}`])();
}

/** Writes the loop with its test at the top, at the bottom, or at both as compilers do. */
function arrange(scope, { start, test, step, inside }) {
  const head = scope.newLabel();
  return scope.withLabel([], (exit) => {
    const leave = `${test} i32.eqz br_if ${exit}`;
    const trip = `${scope.withLabel([], (next) => `block ${next} ${inside()} end`)} ${step}`;
    const loop = scope.random.pick([
      `loop ${head} ${leave} ${trip} br ${head} end`,
      `loop ${head} ${test} if ${trip} br ${head} end end`,
      `${leave} loop ${head} ${trip} ${test} br_if ${head} end`,
    ]);
    return `${start} block ${exit} ${loop} end`;
  });
}

const counterType = (scope) => (scope.module.emphasis('i64') && scope.random.percent(25) ? 'i64' : 'i32');

/** Some counters start near the ends of the signed or unsigned range, and cross them. */
function counted(scope) {
  const { random } = scope;
  const type = counterType(scope);
  const [counter, limit] = [scope.addLocal(type, true), scope.addLocal(type, true)];
  const stride = random.pick([1, 1, 1, -1, -1, 2, 4, -3]);
  const first = random.pick([`${type}.const 0`, `${type}.const 0`, scope.leaf(type)]);
  const most = scope.loopDepth > 1 ? 3 : random.pick([3, 3, 7, 7, 15, 63]);
  const trips = random.percent(50)
    ? `${type}.const ${random.below(most + 2)}`
    : `${scope.get(type)} ${type}.const ${most} ${type}.and`;
  const comparison = random.pick(stride > 0 ? ['ne', 'lt_s', 'lt_u'] : ['ne', 'gt_s', 'gt_u']);
  return arrange(scope, {
    start: `${first} local.tee ${counter} ${trips} ${type}.const ${stride} ${type}.mul ${type}.add local.set ${limit}`,
    test: `local.get ${counter} local.get ${limit} ${type}.${comparison}`,
    step: update(`x ${stride} add`, type, { x: counter }, 'x'),
    inside: () => work(scope, type, counter),
  });
}

function shrinking(scope) {
  const type = counterType(scope);
  const bits = scope.addLocal(type, true);
  return arrange(scope, {
    start: `${scope.value(type, 1)} local.set ${bits}`,
    test: `local.get ${bits} ${type}.const ${scope.random.pick([0, 0, 1])} ${type}.gt_u`,
    step: update(scope.random.pick(SHRINKING), type, { x: bits }, 'x'),
    inside: () => work(scope, type, bits),
  });
}

/** Any statement inside may jump back to the head. */
function fuelled(scope) {
  const types = scope.module.emphasis('multivalue') ? scope.random.list(0, 2, () => scope.anyType()) : [];
  const inputs = scope.values(types, 1);
  const again = scope.random.percent(70)
    ? `global.get $fuel i32.const ${scope.random.pick([1, 3])} i32.and`
    : scope.condition();
  const loop = scope.withLabel(
    types,
    (head) =>
      `loop ${head} ${blockType(types, types)} ${BURN_FUEL} ${body(scope, types, types)} ${again} br_if ${head} end`,
  );
  return `${inputs} ${loop} ${consume(scope, types)}`;
}

/** Has no effect, and for some inputs no end. */
function endless(scope) {
  const x = scope.addLocal('i32', true);
  const step = update(scope.random.pick(['x 1 shr_s', 'x x mul', 'x 1 rotl', 'x 4 and']), 'i32', { x }, 'x');
  return `${scope.get('i32')} local.set ${x} ${scope.condition()} if loop ${step} local.get ${x} br_if 0 end end`;
}

const nested = (write) => (scope) => {
  if (scope.loopDepth >= MAX_DEPTH) return undefined;
  scope.loopDepth++;
  const code = write(scope);
  scope.loopDepth--;
  return code;
};

export const statements = [
  { weight: 5, feature: 'loops', write: nested(counted) },
  { weight: 2, feature: 'loops', write: nested(shrinking) },
  { weight: 3, feature: 'fuel', write: nested(fuelled) },
  { weight: 1, feature: 'endless', write: endless },
];
