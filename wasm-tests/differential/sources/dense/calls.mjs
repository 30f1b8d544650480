// Calls and exceptions. A function calls only those written before it, or itself on fuel.
import { body, consume } from './control.mjs';
import { BURN_FUEL } from './loops.mjs';
import { blockType, sameTypes } from './scope.mjs';
import { tableSlot } from './state.mjs';

/** Some parameters get the same constant at nearly every call, which invites specializing them. */
function callArguments(scope, callee) {
  callee.usual ??= callee.parameters.map((type) => scope.random.percent(35) && scope.constant(type));
  const onlyConstants = scope.random.percent(20);
  const choose = (type) => (onlyConstants ? scope.constant(type) : scope.value(type, scope.random.below(2)));
  return callee.parameters
    .map((type, index) => (scope.random.percent(92) && callee.usual[index]) || choose(type))
    .join(' ');
}

function call(scope, accepts, instruction = 'call') {
  const candidates = scope.module.functions.filter(accepts);
  if (!candidates.length || scope.loopDepth > 1) return undefined;
  const callee = scope.random.pick(candidates);
  return { code: `${callArguments(scope, callee)} ${instruction} ${callee.name}`, results: callee.results };
}

function callStatement(scope) {
  const { code, results } = call(scope, () => true) ?? {};
  return code && `${code} ${scope.random.percent(30) ? 'drop '.repeat(results.length) : consume(scope, results)}`;
}

function tailCall(scope) {
  const { code } = call(scope, ({ results }) => sameTypes(results, scope.signature.results), 'return_call') ?? {};
  return code && `${scope.condition()} if ${code} end`;
}

function recursion(scope) {
  const { name, parameters, results } = scope.signature;
  const again = `${scope.values(parameters, 1)} call ${name} ${scope.random.percent(40) ? 'return' : consume(scope, results)}`;
  return `global.get $fuel i32.const 90 i32.gt_u if ${BURN_FUEL} ${again} end`;
}

function indirectCall(scope, type) {
  const { tableFunctions } = scope.module;
  if (type !== 'i32' || !tableFunctions.length) return undefined;
  const target = scope.random.percent(80)
    ? `${tableSlot(scope)} call_indirect $table (type $unary)`
    : `ref.func ${scope.random.pick(tableFunctions).name} call_ref $unary`;
  return `${scope.value('i32', 1)} ${target}`;
}

export function log(scope, type, value) {
  return type === 'v128'
    ? `${value} i64x2.extract_lane ${scope.random.below(2)} call $log_i64`
    : `${value} call $log_${type}`;
}

function logSomething(scope) {
  const type = scope.anyType();
  return log(scope, type, scope.value(type, scope.random.below(3)));
}

function disturb(scope) {
  const operand = scope.leaf('i32');
  const pair = () => `${operand} call $pair ${consume(scope, ['i32', 'i64'])}`;
  return scope.random.pick([
    () => `${operand} call $poke`,
    () => `${operand} call $poke`,
    () => `${operand} call $reenter drop`,
    () => 'call $grow',
    pair,
  ])();
}

function mayThrow(scope) {
  const { name, types } = scope.random.pick(scope.module.tags);
  return scope.random.percent(50)
    ? `${scope.leaf('i32')} call $maybe_throw`
    : `${scope.condition()} if ${scope.values(types, 1)} throw ${name} end`;
}

/** Locals change between the points that may throw, so a handler must see the right versions. */
function guarded(scope, results) {
  return `${scope.statements(2)} ${mayThrow(scope)} ${scope.statements(2)} ${scope.random.percent(50) ? mayThrow(scope) : ''} ${scope.values(results, 1)}`;
}

function legacyTry(scope, results) {
  const { random } = scope;
  const outer = scope.target()?.name ?? 0;
  return scope.withLabel(results, (name) => {
    const opening = `try ${name} ${blockType([], results)}\n${guarded(scope, results)}\n`;
    if (random.percent(15)) return `${opening} delegate ${outer}`;
    const rethrow = () => (random.percent(25) ? `${scope.condition()} if rethrow ${name} end` : '');
    const tags = scope.module.tags.filter(() => random.percent(50));
    const handlers = tags.map((tag) => `catch ${tag.name} ${body(scope, tag.types, results)} ${rethrow()}`);
    return `${opening}${handlers.join('\n')} ${random.percent(65) ? `catch_all ${body(scope, [], results)} ${rethrow()}` : ''} end`;
  });
}

function tryTable(scope, results) {
  const { random } = scope;
  const tag = random.percent(60) ? random.pick(scope.module.tags) : undefined;
  const kept = random.percent(30) ? scope.addLocal('exnref', true) : undefined;
  const keeps = kept !== undefined;
  const payload = tag?.types ?? [];
  const handler = scope.newLabel();
  const further = random.percent(40) && scope.target(({ types }) => !types.length);
  const clauses = `(catch${tag ? '' : '_all'}${keeps ? '_ref' : ''} ${tag?.name ?? ''} ${handler}) ${further ? `(catch_all ${further.name})` : ''}`;
  return scope.withLabel(
    results,
    (done) => `block ${done} ${blockType([], results)}
    block ${handler} ${blockType([], keeps ? [...payload, 'exnref'] : payload)}
    try_table ${blockType([], results)} ${clauses} ${guarded(scope, results)} end br ${done} end
    ${keeps ? `local.set ${kept}` : ''} ${body(scope, payload, results)}
    ${keeps ? `${scope.condition()} if local.get ${kept} throw_ref end` : ''} end`,
  );
}

/** V8 refuses a module that mixes the two kinds. */
const protect = (scope, results) => (scope.module.legacyExceptions ? legacyTry : tryTable)(scope, results);

export const expressions = [
  {
    weight: 5,
    feature: 'calls',
    write: (scope, type) => call(scope, ({ results }) => sameTypes(results, [type]))?.code,
  },
  { weight: 2, feature: 'imports', write: (scope, type) => type === 'i32' && 'call $next' },
  { weight: 3, feature: 'tables', write: indirectCall },
  { weight: 1, feature: 'exceptions', write: (scope, type) => protect(scope, [type]) },
];

export const statements = [
  { weight: 9, feature: 'calls', write: callStatement },
  { weight: 2, feature: 'tail calls', write: tailCall },
  { weight: 1, feature: 'fuel', write: recursion },
  { weight: 5, feature: 'imports', write: logSomething },
  { weight: 3, feature: 'imports', write: disturb },
  { weight: 6, feature: 'exceptions', write: (scope) => protect(scope, []) },
  { weight: 2, feature: 'exceptions', write: mayThrow },
];
