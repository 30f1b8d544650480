// A generator of small modules that are dense in what tempts an optimizer into mistakes: traps,
// aliasing, loops, exceptions and code that is nearly repeated. Each module drops some features and
// stresses others, since a fault usually needs several uses of one feature close together.
import { IMPORTS } from '../../host.mjs';
import { Random } from '../../random.mjs';
import * as arithmetic from './arithmetic.mjs';
import * as calls from './calls.mjs';
import * as compiled from './compiled.mjs';
import * as control from './control.mjs';
import * as loops from './loops.mjs';
import { Scope, VARIABLE, blockType } from './scope.mjs';
import * as state from './state.mjs';
import * as wide from './wide.mjs';

const PRODUCTIONS = {
  expression: [arithmetic, state, control, calls, wide].flatMap((part) => part.expressions),
  statement: [state, compiled, control, loops, calls, wide].flatMap((part) => part.statements),
};

/** The percentage of modules that have each feature. */
const FEATURES = {
  branches: 90,
  blocks: 75,
  copies: 70,
  loops: 65,
  memory: 65,
  traps: 65,
  idioms: 60,
  calls: 60,
  imports: 60,
  globals: 55,
  tails: 50,
  switches: 45,
  i64: 45,
  fuel: 30,
  multivalue: 30,
  exceptions: 30,
  frames: 20,
  bulk: 20,
  floats: 20,
  tables: 20,
  'tail calls': 12,
  vectors: 10,
  atomics: 8,
  endless: 1,
};
const UNARY = { parameters: ['i32'], results: ['i32'] };

/** Such a memory ends among the first bytes or just short of a page, where the accesses crowd. */
function byteMemory(random, name, exported) {
  const size = random.percent(80) ? random.between(9, 36) : 65536 - random.below(16);
  const limits = `${size} ${random.pick(['', size, size + 3, 0xffffffff])} (pagesize 1)`;
  return { name: `$${name}`, wide: false, size, declaration: `(memory $${name} ${exported} ${limits})` };
}

function chooseMemories(random, withProposals) {
  const imported = (name) => ({ name: `$${name}`, wide: false, declaration: '' });
  const defined = (name, wide) => {
    const exported = random.percent(85) ? `(export "${name}")` : '';
    if (withProposals && !wide && random.percent(70)) return byteMemory(random, name, exported);
    const limits = `${wide ? 'i64' : ''} 1 ${random.pick([1, 2, 3])} ${random.percent(5) ? 'shared' : ''}`;
    return { name: `$${name}`, wide, declaration: `(memory $${name} ${exported} ${limits})` };
  };
  const roll = random.below(100);
  if (roll < 8) return [imported('memory'), imported('memory_again')];
  if (roll < 20) return [imported('memory')];
  return roll < 28
    ? [defined('first', false), defined('second', random.percent(30))]
    : [defined('first', random.percent(10))];
}

function chooseGlobals(random, types) {
  const defined = random.list(2, 4, (index) => {
    const type = index ? random.pick(types) : 'i32';
    const mutable = !index || random.percent(80);
    const exported = random.percent(60) ? `(export "global${index}")` : '';
    const initial = type === 'v128' ? 'i64x2 3 4' : random.below(5);
    const declaration = `(global $global${index} ${exported} ${mutable ? `(mut ${type})` : type} (${type}.const ${initial}))`;
    return { name: `$global${index}`, type, written: mutable && (!index || random.percent(80)), declaration };
  });
  const imported = ['counter', 'counter_again', 'constant'].map((name) => ({
    name: `$${name}`,
    type: 'i32',
    written: name !== 'constant',
    declaration: '',
  }));
  return random.percent(25) ? [...defined, ...imported] : defined;
}

function chooseShape(random, withProposals) {
  const weights = new Map(
    Object.entries(FEATURES).map(([name, chance]) => [name, random.percent(chance) ? random.pick([1, 1, 3]) : 0]),
  );
  weights.set('wide arithmetic', withProposals ? random.pick([0, 1, 1, 3]) : 0);
  if (weights.get('wide arithmetic')) weights.set('i64', 1);
  const emphasis = (feature) => weights.get(feature) ?? 1;
  const optional = { i64: ['i64', 'i64'], floats: ['f32', 'f64'], vectors: ['v128'] };
  const types = [
    'i32',
    'i32',
    'i32',
    'i32',
    ...Object.entries(optional).flatMap(([feature, extra]) => (emphasis(feature) ? extra : [])),
  ];
  return {
    random,
    emphasis,
    types,
    constants: random.list(3, 3, () => random.integer(32)),
    functionSize: random.pick([4, 8, 12, 16, 24, 40]),
    legacyExceptions: random.percent(50),
    memories: chooseMemories(random, withProposals),
    globals: chooseGlobals(random, types),
    tags: [
      { name: '$tag', types: ['i32'] },
      { name: '$empty', types: [] },
      { name: '$wide', types: ['i32', 'i64'] },
    ],
    functions: [],
    tableFunctions: [],
  };
}

/** Ends by folding locals into the result or logging them; else most of the function would be dead. */
function writeBody(module, signature) {
  const { random } = module;
  const scope = new Scope(module, signature, PRODUCTIONS);
  const parts = [state.preparePointers(scope)];
  while (scope.budget > 0) parts.push(scope.statement());
  scope.budget = 3;
  const live = scope.locals.filter(({ type }) => type !== 'exnref' && random.percent(50));
  const folded = live.filter(({ type }) => type === signature.results.at(-1) && type.startsWith('i'));
  const logged = module.emphasis('imports') ? live.filter((local) => !folded.includes(local)).slice(0, 2) : [];
  parts.push(
    ...logged.map(({ type, index }) => calls.log(scope, type, `local.get ${index}`)),
    scope.values(signature.results),
  );
  parts.push(...folded.map(({ type, index }) => `local.get ${index} ${type}.${random.pick(['add', 'xor', 'sub'])}`));
  return `(local ${scope.locals
    .slice(signature.parameters.length)
    .map(({ type }) => type)
    .join(' ')})\n${parts.join('\n')}`;
}

function nearDuplicate(random, original) {
  const pieces = original.body.split(VARIABLE);
  for (let changes = random.below(3); changes > 0 && pieces.length > 1; changes--) {
    const index = random.below(pieces.length - 1);
    pieces[index] = pieces[index].replace(/-?\d+ $/, `${random.below(100)} `);
  }
  return { parameters: original.parameters, results: original.results, body: pieces.join(VARIABLE) };
}

function addFunction(module, name, fixedSignature) {
  const { random, functions, types } = module;
  const resultCount = random.pick(module.emphasis('multivalue') ? [0, 1, 1, 2, 3] : [0, 1, 1, 1, 1, 1, 1, 1]);
  const signature = fixedSignature ?? {
    parameters: random.list(1, 4, (index) => (index ? random.pick(types) : 'i32')),
    results: random.list(resultCount, resultCount, () => random.pick(types)),
  };
  const originals = fixedSignature ? functions.filter((other) => other.parameters === signature.parameters) : functions;
  const written =
    originals.length && random.percent(20)
      ? nearDuplicate(random, random.pick(originals))
      : { ...signature, body: writeBody(module, { name, ...signature }) };
  functions.push({ name, ...written });
  return functions.at(-1);
}

/** Passes its parameters on, some of them swapped or replaced by constants. */
function addWrapper(module) {
  const { random, functions } = module;
  const { name, parameters, results } = random.pick(functions);
  const scope = new Scope(module, { parameters, results }, PRODUCTIONS);
  const operands = parameters.map((type, index) => {
    if (random.percent(75)) return `local.get ${index}`;
    return random.percent(50) ? `local.get ${parameters.lastIndexOf(type)}` : scope.constant(type);
  });
  const call = module.emphasis('tail calls') && random.percent(50) ? 'return_call' : 'call';
  functions.push({
    name: `$wrapper${functions.length}`,
    parameters,
    results,
    body: `${operands.join(' ')} ${call} ${name} `,
  });
}

/** Adds the next function, and before it perhaps a wrapper for it to call. */
function addCaller(module, index) {
  if (index > 0 && module.emphasis('calls') && module.random.percent(25)) addWrapper(module);
  addFunction(module, `$function${index}`);
}

function declareTable({ random, tableFunctions }) {
  if (!tableFunctions.length) return '';
  const names = tableFunctions.map(({ name }) => name);
  const slots = random.list(3, 4, () => random.pick(names));
  return `(elem (table $table) (i32.const 0) func ${slots.join(' ')}) (elem declare func ${names.join(' ')})`;
}

function declareFunctions({ random, functions }) {
  const code = functions.map(({ body }) => body).join(' ');
  return functions
    .map(({ name, parameters, results, body }) => {
      const called = code.includes(`call ${name} `);
      const isPrivate = name !== '$callback' && random.percent(called ? 70 : 4);
      return `(func ${name} ${isPrivate ? '' : `(export "${name.slice(1)}")`} ${blockType(parameters, results)} ${body})`;
    })
    .join('\n');
}

function declareImports(imports, isCompact) {
  const items = imports.map(([name, declaration]) => `"${name}" (${declaration.replace(/^\w+/, `$& $$${name}`)})`);
  if (isCompact && items.length) return `(import "env" ${items.map((item) => `(item ${item})`).join(' ')})`;
  return items.map((item) => `(import "env" ${item})`).join('\n');
}

/** The module for `seed`, as text. `withProposals` adds those that lower.mjs has to rewrite for V8. */
export function denseModule(seed, withProposals = false) {
  const random = new Random(seed);
  const module = chooseShape(random, withProposals);
  // These come first and so call nothing indirectly, which rules out unbounded recursion.
  if (module.emphasis('tables'))
    module.tableFunctions = random.list(2, 2, (index) => addFunction(module, `$entry${index}`, UNARY));
  if (module.emphasis('imports') && random.percent(40)) addFunction(module, '$callback', UNARY);
  random.list(2, 4, (index) => addCaller(module, index));

  const code = `${declareTable(module)}\n${declareFunctions(module)}`;
  const used = (name) => new RegExp(`\\${name}\\b`).test(code);
  const ifUsed = (name, declaration) => (used(name) ? declaration : '');
  const ownsTable = random.percent(75);
  const imports = IMPORTS.filter(([name]) => used(`$${name}`) && !(name === 'table' && ownsTable));
  const bytes = (count = 24) =>
    random.list(count, count, () => `\\${random.pick(['00', '01', '04', '7f', '80', 'ff', 'a5'])}`).join('');
  const memories = module.memories.filter(({ name }) => used(name));
  return `(module ${ifUsed('$unary', '(type $unary (func (param i32) (result i32)))')}
    ${declareImports(imports, withProposals && random.percent(50))}
    ${ownsTable ? ifUsed('$table', `(table $table ${random.percent(60) ? '(export "table")' : ''} ${state.TABLE_SLOTS} 12 funcref)`) : ''}
    ${[...memories, ...module.globals].map(({ name, declaration }) => ifUsed(name, declaration)).join('\n')}
    ${ifUsed('$fuel', '(global $fuel (export "fuel") (mut i32) (i32.const 0))')}
    ${ifUsed('$stack', '(global $stack (mut i32) (i32.const 32768))')}
    ${ifUsed('$empty', '(tag $empty)')} ${ifUsed('$wide', '(tag $wide (export "wide") (param i32 i64))')}
    ${memories.map(({ name, wide, size = 65536 }) => `(data (memory ${name}) (${wide ? 'i64' : 'i32'}.const 4) "${bytes(Math.min(24, size - 4))}")`).join('\n')}
    ${ifUsed('$passive', `(data $passive "${bytes()}")`)}
    ${code})`;
}
