// Memory traffic as compilers write it: structures filled or copied a field at a time, frames on a
// shadow stack, and loops that walk arrays.
import { exactValue } from './arithmetic.mjs';

const FIELDS = [
  { bytes: 1, type: 'i32', load: 'i32.load8_u', store: 'i32.store8' },
  { bytes: 2, type: 'i32', load: 'i32.load16_u', store: 'i32.store16' },
  { bytes: 4, type: 'i32', load: 'i32.load', store: 'i32.store' },
  { bytes: 4, type: 'i32', load: 'i32.load', store: 'i32.store' },
  { bytes: 8, type: 'i64', load: 'i64.load', store: 'i64.store' },
];

const narrowMemory = (scope) => scope.module.memories.find(({ wide }) => !wide)?.name;

/** Sometimes so near the end of memory that only the later fields trap. */
function base(scope) {
  const nearEnd = scope.random.percent(8 * scope.module.emphasis('traps'));
  return `local.get ${scope.random.pick(scope.pointers)} ${nearEnd ? 'i32.const 65512 i32.add' : ''}`;
}

/** The offset goes into the instruction, which does not wrap, or into an addition, which does. */
function field(scope, start, offset, operand, instruction) {
  const memory = narrowMemory(scope);
  if (scope.random.percent(75)) return `${start} ${operand} ${instruction} ${memory} offset=${offset}`;
  return `${start} i32.const ${offset} i32.add ${operand} ${instruction} ${memory}`;
}

function fields(scope, to, from) {
  const { random } = scope;
  const { bytes, type, load, store } = random.pick(FIELDS);
  const shift = random.pick([0, bytes, 16, 48]);
  const fill = `${type}.const ${random.pick([0, 0, -1, 0x01010101])}`;
  const value = random.pick([
    () => fill,
    () => scope.constant(type),
    (offset) => field(scope, from, offset + shift, '', load),
    (offset) => field(scope, from, offset + shift, '', load),
  ]);
  const stores = random.list(2, 6, (index) => field(scope, to, index * bytes, value(index * bytes), store));
  if (random.percent(20)) stores.splice(random.below(stores.length), random.below(2), scope.statements(1));
  return (random.percent(50) ? stores : stores.reverse()).join('\n');
}

function frame(scope) {
  const { random } = scope;
  const local = scope.addLocal('i32', true);
  const pointer = `local.get ${local}`;
  const size = random.pick([16, 32, 96]);
  const slot = (operand, instruction) => field(scope, pointer, 4 * random.below(4), operand, instruction);
  const steps = random.list(3, 6, () =>
    random.pick([
      () => slot(exactValue(scope, 'i32', 1), 'i32.store'),
      () => slot(scope.leaf('i32'), random.pick(['i32.store', 'i32.store8'])),
      () => `${slot('', 'i32.load')} local.set ${scope.writable('i32')}`,
      () => `${pointer} local.set ${random.pick(scope.pointers)}`,
      () => fields(scope, pointer, random.percent(50) ? pointer : base(scope)),
      () => scope.statements(1),
    ])(),
  );
  return `global.get $stack i32.const ${size} i32.sub local.tee ${local} global.set $stack
    ${steps.join('\n')}
    ${pointer} i32.const ${size} i32.add global.set $stack`;
}

function walk(scope) {
  const { random } = scope;
  const { bytes, type, load, store } = random.pick(FIELDS);
  const [index, count, cursor] = random.list(3, 3, () => scope.addLocal('i32', true));
  const [source, sum] = [base(scope), scope.writable(type)];
  const indexed = `${source} local.get ${index} i32.const ${Math.log2(bytes)} i32.shl i32.add`;
  const place = () => random.pick([indexed, `local.get ${cursor}`, `local.get ${cursor}`, source]);
  const read = () => field(scope, place(), random.pick([0, 0, bytes]), '', load);
  const steps = random.list(1, 2, () =>
    random.pick([
      () => field(scope, place(), 0, random.percent(50) ? read() : scope.leaf(type), store),
      () => `local.get ${sum} ${read()} ${type}.add local.set ${sum}`,
      () => `${read()} ${type}.eqz br_if 1`,
    ])(),
  );
  return `${base(scope)} local.set ${cursor} i32.const 0 local.set ${index}
    ${random.percent(50) ? `i32.const ${random.between(1, 6)}` : `${scope.get('i32')} i32.const 7 i32.and`} local.tee ${count}
    if loop ${steps.join('\n')}
      local.get ${cursor} i32.const ${random.pick([bytes, bytes, -bytes])} i32.add local.set ${cursor}
      local.get ${index} i32.const 1 i32.add local.tee ${index} local.get ${count} i32.${random.pick(['ne', 'lt_u', 'lt_s'])} br_if 0
    end end`;
}

/** A value that is invariant in an inner loop, but comes from a load that the outer loop overwrites. */
function nest(scope) {
  const { random } = scope;
  const [outer, inner, loaded, derived] = random.list(4, 4, () => scope.addLocal('i32', true));
  const [cell, sum] = [random.percent(50) ? 'i32.const 8' : base(scope), scope.writable('i32')];
  const operation = () => `i32.${random.pick(['add', 'mul', 'xor', 'rotl'])}`;
  const start = (counter) => `${scope.get('i32')} i32.const 3 i32.and i32.const 1 i32.add local.set ${counter}`;
  const repeat = (counter) => `local.get ${counter} i32.const 1 i32.sub local.tee ${counter} br_if 0`;
  return `${start(outer)} loop ${field(scope, cell, 0, '', 'i32.load')} local.set ${loaded}
      ${start(inner)} loop
        local.get ${loaded} ${scope.leaf('i32')} ${operation()} ${scope.constant('i32')} ${operation()} local.set ${derived}
        ${field(scope, `local.get ${inner}`, random.pick([4, 64]), `local.get ${derived}`, 'i32.store')}
        ${random.percent(30) ? scope.statements(1) : ''} ${repeat(inner)}
      end
      ${field(scope, cell, 0, `local.get ${derived}`, 'i32.store')}
      local.get ${sum} local.get ${derived} i32.add local.set ${sum} ${repeat(outer)}
    end`;
}

const withMemory = (write) => (scope) => narrowMemory(scope) && write(scope);

export const statements = [
  { weight: 3, feature: 'memory', write: withMemory((scope) => fields(scope, base(scope), base(scope))) },
  { weight: 2, feature: 'memory', write: withMemory(walk) },
  { weight: 1, feature: 'memory', write: withMemory(nest) },
  { weight: 4, feature: 'frames', write: withMemory(frame) },
];
