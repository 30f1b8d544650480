// Locals, globals, memories and tables. Accesses crowd into the first hundred bytes, so that they
// overlap, and around the end of the first page, so that some trap.
import { exactValue, forIntegers } from './arithmetic.mjs';
import { widthOf } from './scope.mjs';

const NARROW = { i32: ['', '', '', '8', '16'], i64: ['', '', '8', '16', '32'] };
export const TABLE_SLOTS = 8;

function address(scope) {
  const { random } = scope;
  const masked = () => `${scope.get('i32')} i32.const ${random.pick([12, 15, 28, 63])} i32.and`;
  const pointer = () => `local.get ${random.pick(scope.pointers)}`;
  const risky = () =>
    random.pick([
      () => scope.value('i32', 1),
      () => `i32.const ${65536 - random.below(12)}`,
      () => `${pointer()} i32.const ${random.pick([-4, -16, 65500])} i32.add`,
    ])();
  const safe = () =>
    random.pick([
      masked,
      pointer,
      pointer,
      () => `i32.const ${random.below(6) * 4}`,
      () => `i32.const ${random.below(24)}`,
      () => `${pointer()} i32.const ${random.below(4) * 4} i32.add`,
    ])();
  return random.percent(6 * scope.module.emphasis('traps')) ? risky() : safe();
}

/** `place(operand)` is an address or a length in the chosen memory's own index type. */
function chooseMemory(scope) {
  const { name, wide } = scope.random.pick(scope.module.memories);
  return { name, wide, place: (operand) => (wide ? `${operand} i64.extend_i32_u` : operand) };
}

function access(scope, operands, instruction) {
  const { random } = scope;
  const { name, place } = chooseMemory(scope);
  const far = random.percent(scope.module.emphasis('traps'));
  const offset = random.pick(far ? [65520, 65532, 0xfffffffc] : [0, 0, 0, 0, 4, 4, 8, 1, 2, 16]);
  return `${place(address(scope))} ${operands} ${instruction} ${name} offset=${offset}`;
}

function load(scope, type) {
  const narrow = scope.random.pick(NARROW[type] ?? ['']);
  return access(scope, '', `${type}.load${narrow && `${narrow}_${scope.random.pick(['s', 'u'])}`}`);
}

function store(scope) {
  const type = scope.anyType();
  const value = scope.random.pick([
    () => exactValue(scope, type),
    () => exactValue(scope, type, 0),
    () => scope.constant(type),
    () => load(scope, type),
  ]);
  return access(scope, value(), `${type}.store${scope.random.pick(NARROW[type] ?? [''])}`);
}

function atomic(scope, type, operation, operandCount) {
  const { name, place } = chooseMemory(scope);
  const aligned = `${address(scope)} i32.const ${-widthOf(type) / 8} i32.and`;
  return `${place(aligned)} ${scope.values(Array(operandCount).fill(type), 1)} ${type}.atomic.${operation} ${name}`;
}

function atomicValue(scope, type) {
  return atomic(
    scope,
    type,
    ...scope.random.pick([
      ['load', 0],
      ['rmw.add', 1],
      ['rmw.xchg', 1],
      ['rmw.cmpxchg', 2],
    ]),
  );
}

function bulk(scope) {
  const { random } = scope;
  const { name, place } = chooseMemory(scope);
  const length = random.percent(70)
    ? `i32.const ${random.pick([0, 1, 2, 3, 4, 8, 16, 20])}`
    : `${scope.get('i32')} i32.const 15 i32.and`;
  const destination = place(address(scope));
  return random.pick([
    () => `${destination} ${scope.leaf('i32')} ${place(length)} memory.fill ${name}`,
    () => `${destination} ${place(address(scope))} ${place(length)} memory.copy ${name} ${name}`,
    () =>
      `${destination} i32.const ${random.below(4)} ${length} memory.init ${name} $passive ${random.percent(10) ? 'data.drop $passive' : ''}`,
  ])();
}

function memorySize(scope) {
  const { name, wide, place } = chooseMemory(scope);
  const size = scope.random.percent(70)
    ? `memory.size ${name}`
    : `${place(`i32.const ${scope.random.below(2)}`)} memory.grow ${name}`;
  return wide ? `${size} i32.wrap_i64` : size;
}

export function tableSlot(scope) {
  return scope.random.percent(50)
    ? `i32.const ${scope.random.below(4)}`
    : `${scope.get('i32')} i32.const ${scope.random.pick([1, 3, 3, TABLE_SLOTS])} i32.and`;
}

function changeTable(scope) {
  const { tableFunctions } = scope.module;
  if (!tableFunctions.length) return undefined;
  const reference = scope.random.percent(60)
    ? `ref.func ${scope.random.pick(tableFunctions).name}`
    : `${tableSlot(scope)} table.get $table`;
  return scope.random.percent(85)
    ? `${tableSlot(scope)} ${reference} table.set $table`
    : `${reference} i32.const 1 table.grow $table drop`;
}

function getGlobal(scope, type) {
  const candidates = scope.module.globals.filter((global) => global.type === type);
  return candidates.length > 0 && `global.get ${scope.random.pick(candidates).name}`;
}

function setGlobal(scope) {
  const { name, type } = scope.random.pick(scope.module.globals.filter((global) => global.written));
  return `${scope.value(type)} global.set ${name}`;
}

function assign(scope, write) {
  const type = scope.anyType();
  return `${write(type)} local.set ${scope.writable(type)}`;
}

/** Parallel copies, such as swaps and rotations, which a local allocator must order with care. */
function permute(scope) {
  const type = scope.anyType();
  const locals = scope.random.list(2, 3, () => scope.writable(type));
  return [...locals.map((local) => `local.get ${local}`), ...locals.map((local) => `local.set ${local}`)].join(' ');
}

function movePointer(scope) {
  const pointer = scope.random.pick(scope.pointers);
  return `local.get ${scope.random.pick(scope.pointers)} i32.const ${scope.random.pick([0, 1, 4, 4, 8])} i32.add local.set ${pointer}`;
}

/** Sets up the locals that `address` uses as pointers. Two of them are often equal. */
export function preparePointers(scope) {
  const sources = [scope.get('i32'), scope.get('i32')];
  scope.pointers = sources.map(() => scope.addLocal('i32', true));
  if (!['memory', 'frames', 'bulk', 'atomics'].some(scope.module.emphasis)) return '';
  const confine = () =>
    scope.random.percent(8 * scope.module.emphasis('traps'))
      ? ''
      : `i32.const ${scope.random.pick([4, 12, 7])} i32.and`;
  return sources.map((source, index) => `${source} ${confine()} local.set ${scope.pointers[index]}`).join('\n');
}

export const expressions = [
  { weight: 5, write: (scope, type, depth) => `${scope.value(type, depth)} local.tee ${scope.writable(type)}` },
  { weight: 5, feature: 'globals', write: getGlobal },
  { weight: 12, feature: 'memory', write: load },
  { weight: 3, feature: 'atomics', write: forIntegers(atomicValue) },
  { weight: 1, feature: 'bulk', write: (scope, type) => type === 'i32' && memorySize(scope) },
  {
    weight: 1,
    feature: 'tables',
    write: (scope, type) => type === 'i32' && `${tableSlot(scope)} table.get $table ref.is_null`,
  },
];

export const statements = [
  { weight: 16, write: (scope) => assign(scope, (type) => scope.value(type)) },
  { weight: 6, feature: 'copies', write: (scope) => assign(scope, (type) => scope.leaf(type)) },
  { weight: 3, feature: 'copies', write: permute },
  { weight: 2, feature: 'traps', write: (scope) => `${scope.value(scope.anyType())} drop` },
  { weight: 6, feature: 'globals', write: setGlobal },
  { weight: 14, feature: 'memory', write: store },
  { weight: 2, feature: 'memory', write: movePointer },
  { weight: 3, feature: 'bulk', write: bulk },
  {
    weight: 2,
    feature: 'atomics',
    write: (scope) => (scope.random.percent(70) ? atomic(scope, 'i32', 'store', 1) : 'atomic.fence'),
  },
  { weight: 2, feature: 'tables', write: changeTable },
];
