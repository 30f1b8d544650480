// Wide arithmetic, on operands that just do or just do not carry into the high half.
const EDGES = ['0', '0', '1', '-1', '2', '0x100000000', '0x7fffffffffffffff', '0x8000000000000000'];

function operand(scope, depth) {
  const { random } = scope;
  return random.pick([
    () => scope.get('i64'),
    () => scope.get('i64'),
    () => scope.value('i64', depth),
    () => `i64.const ${random.pick(EDGES)}`,
    () => `${scope.get('i32')} i64.extend_i32_${random.pick(['u', 'u', 's'])}`,
    () => `${scope.get('i64')} i64.const ${random.pick([1, 1, 31, 32])} i64.shr_u`,
    () => `${scope.get('i64')} i64.const ${random.pick(EDGES)} i64.or`,
  ])();
}

/** Leaves the low half and then the high half. */
function pair(scope, depth) {
  const name = scope.random.pick(['add128', 'sub128', 'mul_wide_s', 'mul_wide_u']);
  const two = () =>
    depth > 0 && scope.random.percent(15)
      ? pair(scope, depth - 1)
      : `${operand(scope, depth)} ${operand(scope, depth)}`;
  return `${two()} ${name.endsWith('128') ? two() : ''} i64.${name}`;
}

function half(scope, type, depth) {
  if (!type.startsWith('i')) return undefined;
  const held = scope.writable('i64');
  const chosen = scope.random.pick(['drop', 'i64.xor', `local.set ${held} drop local.get ${held}`]);
  return `${pair(scope, depth)} ${chosen} ${type === 'i32' ? 'i32.wrap_i64' : ''}`;
}

/** The same operation may come twice, with its operands changed in between or not. */
function assignHalves(scope) {
  const operation = pair(scope, 1);
  const take = () => (scope.random.percent(80) ? `local.set ${scope.writable('i64')}` : 'drop');
  return scope.random.list(1, 2, () => `${operation} ${take()} ${take()}`).join(' ');
}

export const expressions = [{ weight: 10, feature: 'wide arithmetic', write: half }];
export const statements = [{ weight: 8, feature: 'wide arithmetic', write: assignHalves }];
