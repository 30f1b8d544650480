// What the timing benchmarks rest on. Nothing here depends on how long anything took.
import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { test } from 'node:test';
import { kernelText } from '../../bench/calibration/notation.mjs';
import { PAIRS } from '../../bench/calibration/pairs.mjs';
import { compile } from '../../bench/slower/build.mjs';
import { SHAPES, generate } from '../../bench/slower/shapes.mjs';
import { instantiate } from '../../bench/timing/command.mjs';
import { STEPS, playRound, requireSameBehaviour } from '../../bench/timing/compare.mjs';
import { enginesNamed } from '../../bench/timing/engines.mjs';
import { assemble } from '../../runtime-harness/text.mjs';

const kernelsOf = (forms) => Promise.all(forms.map((form) => assemble(kernelText(form))));
const kernelsOfSteps = (...steps) => kernelsOf(steps.map((step) => ({ step })));

test('kernels that return or store something else are told apart', async () => {
  await assert.rejects(requireSameBehaviour(await kernelsOfSteps('x v add =x', 'x v sub =x')), /results .* differ/);
  await assert.rejects(requireSameBehaviour(await kernelsOfSteps('4096 v store', '4096 k store')), /memories differ/);
});

test('a timed command runs in V8, and its results are compared', async () => {
  const play = async (...steps) =>
    playRound(enginesNamed('v8'), await kernelsOfSteps(...steps), { calls: 2, steps: 9 }, 1);
  assert.deepEqual(Object.keys(await play('x v add =x', 'v x add =x')), ['v8', 'v8 first']);
  await assert.rejects(play('x v add =x', 'x v sub =x'), /results differ in v8/);
});

test('--calibration: the forms of every pair compute the same', async () => {
  assert.equal(new Set(PAIRS.map(({ name }) => name)).size, PAIRS.length);
  for (const { name, forms } of PAIRS) await assert.doesNotReject(requireSameBehaviour(await kernelsOf(forms)), name);
});

test('--loops: every shape compiles, and computes something from its data', async () => {
  for (const shape of Object.keys(SHAPES)) {
    const { sample, memory } = await instantiate(await compile(generate(shape, 1)));
    const outcome = (steps) => `${sample(1, steps)} ${hash('sha256', memory)}`;
    assert.notEqual(outcome(1), outcome(STEPS), shape);
  }
});
