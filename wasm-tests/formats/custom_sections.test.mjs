// Names, branch hints, build ids and sections that mean nothing to us.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { custom, customPayload, optimize, parse, print, section, sections, sized } from './support.mjs';

const concat = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const shrinkable = (constant) => parse(`(module (func (export "f") (result i32) (nop) (i32.const ${constant})))`);
const optimizedText = async (text, ...flags) =>
  (await print(optimize(await parse(text), flags).output)).replace(/\s+/g, ' ');

test('unknown sections stay, byte for byte and in place', async () => {
  const plain = await shrinkable(1);
  const input = concat(
    plain.subarray(0, 8),
    custom('dylink.0', [1, 4, 0, 0, 0, 0]),
    plain.subarray(8),
    custom('', [255]),
    custom('binaryen.notes', 'text'),
  );
  const { output, messages } = optimize(input, ['-O1', '--strip-debug']);
  const outline = (bytes) => sections(bytes).map(({ id, name, payload }) => (id === 0 ? [name, payload] : id));
  assert.ok(output.length < input.length);
  assert.deepEqual(outline(output), outline(input));
  assert.doesNotMatch(messages, /warning/);
});

test('names follow their locals and labels', async () => {
  const text = await optimizedText(
    `(module
      (import "env" "next" (func $next (result i64)))
      (func $walk (export "walk") (param $limit i32) (result i64)
        (local $unused i32) (local $copy i64) (local $total i64)
        (block $idle)
        (loop $again
          (local.set $total (i64.add (local.get $total) (call $next)))
          (br_if $again (i64.lt_u (local.get $total) (i64.extend_i32_u (local.get $limit)))))
        (local.set $copy (local.get $total))
        (local.get $copy))
      (func $kept (export "kept") (local $spare f32) (block $empty)))`,
    '-O1',
    '--only=walk',
  );
  assert.match(text, /\(func \$walk .*\(param \$limit i32\) \(result i64\) \(local \$total i64\) loop \$again/);
  assert.doesNotMatch(text, /\$unused|\$copy|\$idle/);
  assert.match(text, /\(local \$spare f32\) block \$empty/);
});

test('a local that now stands for two has neither name', async () => {
  const text = await optimizedText(
    `(module
      (import "env" "next" (func $next (result i32)))
      (import "env" "use" (func $use (param i32 i32)))
      (func (export "f") (local $first i32) (local $second i32)
        (local.set $first (call $next)) (call $use (local.get $first) (local.get $first))
        (local.set $second (call $next)) (call $use (local.get $second) (local.get $second))))`,
    '-O1',
  );
  assert.match(text, /\(local i32\) call/);
});

test('a malformed part of the name section goes, and the function names stay', async () => {
  const functionNames = section(1, [1, 0], sized('f'));
  const input = concat(await shrinkable(1), custom('name', concat(functionNames, section(2, [9]))));
  const { output, messages } = optimize(input, ['-O1']);
  assert.deepEqual(customPayload(output, 'name'), functionNames);
  assert.match(messages, /malformed part of the name section/);
  assert.match(optimize(input, ['-O1', '-g'], 1).messages, /at byte offset.*-g cannot keep/);
});

test('a branch hint still says that the cold call is unlikely', async () => {
  const unlikely = '(@metadata.code.branch_hint "\\00")';
  const likely = '(@metadata.code.branch_hint "\\01")';
  for (const body of [
    `(local.get 0) ${unlikely} (if (then (call $cold)))`,
    `(i32.eqz (local.get 0)) ${likely} (if (then) (else (call $cold)))`,
    `(block (i32.eqz (local.get 0)) ${likely} (br_if 0) (call $cold))`,
    `(block (block (i32.lt_u (local.get 0) (i32.const 5)) ${unlikely} (br_if 0) (br 1)) (call $cold))`,
  ]) {
    const text = await optimizedText(
      `(module (import "env" "cold" (func $cold)) (import "env" "after" (func $after))
        (func (export "f") (param i32) (nop) (nop) ${body} (call $after)))`,
      '-O1',
    );
    assert.doesNotMatch(text, /nop/);
    assert.match(text, /"\\00"\) if [^$]*call \$cold|"\\01"\) br_if [^$]*call \$cold/);
  }
});

test('a hint goes with a branch that is decided', async () => {
  const text = await optimizedText(
    `(module (import "env" "cold" (func $cold))
      (func (export "f") (param i32)
        (i32.const 1) (@metadata.code.branch_hint "\\01") (if (then (if (local.get 0) (then (call $cold)))))))`,
    '-O1',
  );
  assert.match(text, /if/);
  assert.doesNotMatch(text, /branch_hint/);
});

test('the build id changes with the code', async () => {
  const id = sized(Buffer.alloc(20, 7));
  const idAfter = async (constant, level) =>
    customPayload(optimize(concat(await shrinkable(constant), custom('build_id', id)), [level]).output, 'build_id');
  const changed = await idAfter(1, '-O1');
  assert.equal(changed.length, id.length);
  assert.notDeepEqual(changed, id);
  assert.deepEqual(await idAfter(1, '-O1'), changed);
  assert.notDeepEqual(await idAfter(5, '-O1'), changed);
  assert.deepEqual(await idAfter(1, '-O0'), id);
});

test('a link to separate DWARF is dropped, and -g refuses', async () => {
  const input = concat(await shrinkable(1), custom('external_debug_info', sized('f.debug.wasm')));
  const { output, messages } = optimize(input, ['-O1']);
  assert.equal(customPayload(output, 'external_debug_info'), undefined);
  assert.match(messages, /dropped external_debug_info/);
  assert.match(optimize(input, ['-O1', '-g'], 1).messages, /external_debug_info/);
});

test('removing a function alone keeps the names in the others, and nothing stale', async () => {
  const id = sized(Buffer.alloc(20, 7));
  const input = concat(
    await parse(`(module
      (import "env" "next" (func $next (result i32)))
      (func $unreached)
      (func $last (export "f") (result i32) (local $value i32)
        (loop $again (br_if $again (call $next)))
        (i32.mul (local.tee $value (call $next)) (local.get $value))))`),
    custom('.debug_line', [0]),
    custom('build_id', id),
  );
  const { output, messages } = optimize(input, ['-O1']);
  const text = (await print(output)).replace(/\s+/g, ' ');
  assert.doesNotMatch(text, /\$unreached/);
  assert.match(text, /\(func \$last .*\(local \$value i32\) loop \$again/);
  assert.equal(customPayload(output, '.debug_line'), undefined);
  assert.match(messages, /dropped the DWARF/);
  assert.equal(customPayload(output, 'build_id').length, id.length);
  assert.notDeepEqual(customPayload(output, 'build_id'), id);
});

const hinted = `(module (import "env" "cold" (func $cold)) (import "env" "after" (func $after))
  (func $unreached (call $cold))
  (func $once (param i32) (local.get 0) (@metadata.code.branch_hint "\\00") (if (then (call $cold))))
  (func (export "f") (param i32) (call $once (local.get 0)) (call $after)))`;

test('a branch hint follows its branch into a caller', async () => {
  const text = await optimizedText(hinted, '-O1');
  assert.doesNotMatch(text, /\$once|\$unreached/);
  assert.match(text, /"\\00"\) if [^$]*call \$cold|"\\01"\) br_if [^$]*call \$cold/);
});

test("Binaryen's sections stop no pass, and its annotations follow their function", async () => {
  const onFunction = (index) => [1, index, 1, 0, 0];
  const input = concat(
    await parse(hinted),
    custom('binaryen.notes', 'text'),
    custom('binaryen.js.called', onFunction(4)),
  );
  const { output, messages } = optimize(input, ['-O1']);
  assert.doesNotMatch(await print(output), /\$once|\$unreached/);
  assert.deepEqual([...customPayload(output, 'binaryen.js.called')], onFunction(2));
  assert.equal(String(customPayload(output, 'binaryen.notes')), 'text');
  assert.doesNotMatch(messages, /warning/);
});

test('code metadata of an unknown kind goes when the code changes', async () => {
  const input = concat(await shrinkable(1), custom('metadata.code.call_targets', [1, 0, 1, 2, 1, 0]));
  const { output, messages } = optimize(input, ['-O1']);
  assert.equal(customPayload(output, 'metadata.code.call_targets'), undefined);
  assert.match(messages, /dropped a metadata.code section of an unknown kind/);
  assert.deepEqual(optimize(input, ['-O0']).output, input);
});

test('a signature stays only on the bytes that it signed', async () => {
  const plain = concat(await shrinkable(1), custom('name', []));
  const signed = concat(
    plain.subarray(0, 8),
    custom('signature', [1]),
    plain.subarray(8),
    custom('signature_delimiter', [2]),
  );
  const component = concat([0, 97, 115, 109, 13, 0, 1, 0], custom('signature', [1]), section(1, plain));
  for (const input of [signed, component]) {
    const kept = optimize(input, ['-O0']);
    assert.deepEqual(kept.output, input);
    assert.doesNotMatch(kept.messages, /warning/);
    for (const flags of [['-O1'], ['-O0', '--strip-debug']]) {
      const { output, messages } = optimize(input, flags);
      assert.ok(!output.includes('signature'));
      assert.match(messages, /dropped the signature/);
    }
  }
});

test('the names of globals, types and fields follow them', async () => {
  const text = await optimizedText(
    `(module
      (type $gone (struct (field $lost i64)))
      (type $point (struct (field $x i32)))
      (global $spare i32 (i32.const 1))
      (global $origin (export "origin") (ref $point) (struct.new $point (i32.const 2))))`,
    '-O1',
  );
  assert.doesNotMatch(text, /\$gone|\$lost|\$spare/);
  assert.match(text, /\(type \$point \(;0;\) \(struct \(field \$x i32\)\)\) \(global \$origin \(;0;\)/);
});

test('a function that gains inlined code keeps the names of its own locals', async () => {
  const text = await optimizedText(
    `(module (import "env" "next" (func $next (result i32)))
      (func $once (drop (call $next)))
      (func (export "f") (param $scale i32) (result i32) (local $value i32)
        (local.set $value (call $next)) (call $once)
        (i32.mul (i32.xor (local.get $value) (local.get $scale)) (local.get $value))))`,
    '-O1',
  );
  assert.doesNotMatch(text, /\$once/);
  assert.match(text, /\(param \$scale i32\) \(result i32\) \(local \$value i32\)/);
});
