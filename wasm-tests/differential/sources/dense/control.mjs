// Blocks, conditionals, jumps and switches.
import { blockType, sameTypes } from './scope.mjs';

export const consume = (scope, types) =>
  types
    .map((type) => `local.set ${scope.writable(type)}`)
    .reverse()
    .join(' ');
const someTypes = (scope, most) => scope.random.list(0, most, () => scope.anyType());

/** Code that takes `parameters` from the stack and leaves `results`. */
export function body(scope, parameters, results, depth = 1) {
  if (sameTypes(parameters, results) && scope.random.percent(50)) return scope.statements(2);
  return `${consume(scope, parameters)} ${scope.random.percent(70) || !results.length ? scope.statements() : ''} ${scope.values(results, depth)}`;
}

export function jump(scope) {
  const label = scope.target();
  const code =
    label && scope.random.percent(80)
      ? `${scope.values(label.types, 1)} br ${label.name}`
      : `${scope.values(scope.signature.results, 1)} return`;
  return scope.random.percent(6 * scope.module.emphasis('traps')) ? 'unreachable' : code;
}

function block(scope, results, parameters = []) {
  const inputs = scope.values(parameters, 1);
  return scope.withLabel(
    results,
    (name) => `${inputs} block ${name} ${blockType(parameters, results)}\n${body(scope, parameters, results)}\nend`,
  );
}

function conditional(scope, results, parameters = []) {
  const inputs = `${scope.values(parameters, 1)} ${scope.condition()}`;
  return scope.withLabel(results, (name) => {
    const first = `${body(scope, parameters, results)} ${scope.random.percent(15) ? jump(scope) : ''}`;
    const second =
      sameTypes(parameters, results) && scope.random.percent(50) ? '' : `else\n${body(scope, parameters, results)}`;
    return `${inputs} if ${name} ${blockType(parameters, results)}\n${first}\n${second}\nend`;
  });
}

function severalValues(scope) {
  const parameters = someTypes(scope, 2);
  const results = scope.random.percent(40) ? parameters : someTypes(scope, 3);
  return `${scope.random.pick([block, conditional])(scope, results, parameters)} ${consume(scope, results)}`;
}

function conditionalJump(scope) {
  const label = scope.target();
  return (
    label && `${scope.values(label.types, 1)} ${scope.condition()} br_if ${label.name} ${consume(scope, label.types)}`
  );
}

/** Arms that begin or end alike, and several ways out through the same code. */
function sharedCode(scope) {
  const shared = scope.statements(2);
  const exit = `${shared} ${jump(scope)}`;
  const part = () => scope.statements(1);
  return scope.random.pick([
    () => `${scope.condition()} if ${part()} ${shared} else ${part()} ${shared} end`,
    () => `${scope.condition()} if ${shared} ${part()} else ${shared} ${part()} end`,
    () => `${scope.condition()} if ${part()} ${exit} end ${part()} ${scope.condition()} if ${exit} end`,
  ])();
}

/** A flag set on some paths and tested later, which jump threading removes. */
function flag(scope) {
  const local = scope.writable('i32');
  const arm = () =>
    `${scope.statements(1)} ${scope.random.percent(75) ? `i32.const ${scope.random.below(3)}` : scope.get('i32')} local.set ${local}`;
  const between = scope.random.percent(40) ? scope.statements(1) : '';
  return `${scope.condition()} if ${arm()} else ${arm()} end ${between} local.get ${local} if ${scope.statements(2)} else ${scope.statements(1)} end`;
}

function selector(scope) {
  return `${scope.value('i32', 1)} ${scope.random.pick(['', 'i32.const 3 i32.and', 'i32.const 7 i32.and', 'i32.const 5 i32.rem_u', 'i32.const 1 i32.sub'])}`;
}

function switchOver(scope, results) {
  const { random } = scope;
  const cases = random.list(2, 5, () => scope.newLabel());
  const table = random.list(
    2,
    8,
    () => (random.percent(12) && scope.target(({ types }) => !types.length)?.name) || random.pick(cases),
  );
  const dispatch = `${selector(scope)} br_table ${table.join(' ')}`;
  const onlyValues = results.length && random.percent(50);
  return scope.withLabel(results, (exit) => {
    const arm = () => (onlyValues ? scope.constant(results[0]) : body(scope, [], results, 0));
    const arms = cases.map(
      (_, index) =>
        `end\n${arm()} ${index < cases.length - 1 && (results.length || random.percent(65)) ? `br ${exit}` : ''}`,
    );
    return `block ${exit} ${blockType([], results)} ${cases.map((name) => `block ${name}`).join(' ')} ${dispatch}\n${arms.join('\n')}\nend`;
  });
}

function tableJump(scope) {
  const first = scope.target();
  if (!first) return undefined;
  const others = scope.random.list(1, 4, () => scope.target(({ types }) => sameTypes(types, first.types)).name);
  return `${scope.condition()} if ${scope.values(first.types, 1)} ${selector(scope)} br_table ${others.join(' ')} ${first.name} end`;
}

export const expressions = [
  { weight: 3, feature: 'branches', write: (scope, type) => conditional(scope, [type]) },
  {
    weight: 3,
    feature: 'branches',
    write: (scope, type, depth) =>
      `${scope.condition(depth)} if (result ${type}) ${scope.value(type, depth)} else ${scope.value(type, depth)} end`,
  },
  { weight: 2, feature: 'blocks', write: (scope, type) => block(scope, [type]) },
  { weight: 2, feature: 'blocks', write: (scope, type, depth) => `${scope.value(type, depth)} ${scope.statements(1)}` },
  { weight: 1, feature: 'switches', write: (scope, type) => switchOver(scope, [type]) },
];

export const statements = [
  { weight: 9, feature: 'branches', write: (scope) => conditional(scope, []) },
  { weight: 7, feature: 'branches', write: conditionalJump },
  {
    weight: 3,
    feature: 'branches',
    write: (scope) =>
      `${scope.condition()} if ${jump(scope)} ${scope.random.percent(10) ? scope.statements(1) : ''} end`,
  },
  { weight: 3, feature: 'branches', write: flag },
  { weight: 3, feature: 'tails', write: sharedCode },
  { weight: 5, feature: 'blocks', write: (scope) => block(scope, []) },
  { weight: 3, feature: 'multivalue', write: severalValues },
  { weight: 3, feature: 'switches', write: (scope) => switchOver(scope, []) },
  { weight: 1, feature: 'switches', write: tableJump },
];
