// node shapes.mjs SHAPE N: prints a module with functions whose work can outgrow their size.
// Each exports f(i32) -> i32, and imports env.ext of the same type.
const times = (n, make) => Array.from({ length: n }, (_, i) => make(i)).join('\n');
const func = (locals, body, name = 'f') =>
  `(func (export "${name}") (param i32) (result i32) (local ${'i32 '.repeat(locals)})\n${body})`;
const sum = (n) => `local.get 0 ${times(n, (i) => `local.get ${i + 1} i32.add`)}`;
const test = (i) => `local.get 0 i32.const ${i} i32.xor call $ext i32.const 1 i32.and`;
const update = (i) => `${test(i)} if i32.const ${i} call $ext local.set ${i + 1} end`;

const shapes = {
  // Early returns, which become ifs nested n deep.
  if_chain: (n) =>
    func(
      0,
      `${times(n, (i) => `local.get 0 i32.const ${37 * i} i32.eq if i32.const ${i} call $ext return end`)}
      i32.const 0`,
    ),
  // Nested tries, each with a value that lives until its handler.
  cleanups: (n) =>
    func(
      n,
      `${times(n, (i) => `i32.const ${i} call $ext local.set ${i + 1} try`)}
      ${times(n, (i) => `local.get ${n - i} call $ext drop catch_all local.get ${n - i} call $ext drop rethrow 0 end`)}
      local.get 0`,
    ),
  // Locals that are each set under a condition, and all live to the end.
  many_locals: (n) => func(n, `${times(n, update)} ${sum(n)}`),
  locals_in_loop: (n) =>
    func(n, `loop ${times(n, update)} local.get 0 i32.const 4 i32.shr_u local.tee 0 br_if 0 end ${sum(n)}`),
  // n locals that meet on n edges.
  one_exit: (n) =>
    func(
      n,
      `block ${times(n, (i) => `i32.const ${i} call $ext local.tee ${i + 1} local.get 0 i32.eq br_if 0`)} end
      ${sum(n)}`,
    ),
  // Divisions on which the solver spends all that it is given.
  hashes: (n) =>
    func(
      0,
      `${times(
        n,
        (i) => `local.get 0 call $ext local.tee 0 local.get 0 i32.mul local.get 0 i32.const 13 i32.shr_u i32.xor
          local.get 0 i32.const 7 i32.rotl i32.mul i32.const ${123456789 + 2 * i} i32.eq call $ext drop`,
      )} local.get 0`,
    ),
  many_functions: (n) =>
    times(n, (i) => func(50, `${times(50, update)} ${sum(50)} i32.const ${i} i32.add`, i ? `f${i}` : 'f')),
};

const [shape, count] = process.argv.slice(2);
// Every shape has something to gain.
const code = shapes[shape](Number(count)).replace(/\)$/, ' i32.const 0 i32.add i32.const 0 i32.or)');
console.log(`(module (import "env" "ext" (func $ext (param i32) (result i32)))\n${code})`);
