// The ways in which release 8d91714 can be called. Add to these lists, and take nothing away: they
// are what users' scripts rely on. Each call runs in a copy of data/ and of `files`.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { scratchFolder } from '../../runtime-harness/folders.mjs';

const words = (text) => text.trim().split(/\s+/);
const lines = (text) => text.trim().split(/\s*[\n|]\s*/);

export const levels = words('-O0 -O1 -O2 -O3 -Os -O -Oz');
export const passes = words(`evaluate rewrite rewrite-known threading drive-calls drive sweep tables selects stores
  addresses rotate unroll synthesize-regions heads rewrite-demanded synthesize tails sink lockstep hoist layout`);
const features = words(`sign-ext nontrapping-float-to-int mutable-globals multivalue bulk-memory bulk-memory-opt
  reference-types call-indirect-overlong simd relaxed-simd threads exception-handling tail-call gc memory64
  multimemory extended-const`)
  .flatMap((name) => [`--enable-${name}`, `--disable-${name}`])
  .concat(words('-all --all-features -mvp --mvp-features'));
const pruning = words('known-bits ranges bivalent-bits required-bits forced-bits').map((name) => `--no-prune-${name}`);
const jobs = lines('-j 1 | -j1 | --jobs 1');
const noTraps = words('-tnh --traps-never-happen');
const assumptions = [...noTraps, ...words('-lmu --low-memory-unused')];
const outputs = lines('-o written | --output written | --output=written');
const cache = lines('--cache new.sqlite | --no-cache');
const skipping = [`--skip-pass ${passes.join(',')}`];

/** What both the command and the C API take. */
export const settings = [
  ...[levels, features, pruning, assumptions, cache, skipping].flat(),
  ...lines(`-j 1 | --jobs 1 | --effort 1 | --effort=1 | --time-limit 99.5 | --max-growth 100 | --max-growth 5%
    --only ^[o2].*$ | --roundtrip | --keep-locals | --keep-function-indices | --prove | --cache-size 9
    -g | --debuginfo | --strip-debug | -osu a.map | --output-source-map-url a.map`),
];

/** By the start of a call, the options that may follow it. Every such call succeeds. */
export const options = {
  'subject.wasm -O1 --effort 1 -o written': [
    ...settings,
    ...lines(`-j1 | --output written | --output=written | -S | --emit-text | -q | --quiet | --stats | --stats=json
      --report page.html | --profile subject.profile --profile subject.profile | --rules mined.rules
      -ism in.map -osm out.map | --input-source-map in.map --output-source-map out.map`),
  ],
  'verify subject.wasm subject.wasm': [...jobs, ...assumptions, ...lines('--json | --all | --effort 1')],
  'synth sum.wat --effort 1': [...noTraps, ...pruning, ...features, ...lines('-f f | --function f | --speed')],
  'rules check right.rules': [...jobs, '--effort 50'],
  'rules infer conditional.rules': [...outputs, ...lines('--time-limit 99 | --effort 50')],
  'rules mine subject.wasm --effort 1': [
    ...[levels.slice(2), outputs, jobs, cache].flat(),
    ...lines(`--top 1 | --rank count | --rank benefit | --rank size | --rank profile --profile subject.profile
      --rules right.rules | --time-limit 99 | --only either`),
  ],
  'instrument subject.wasm': [...outputs, '--wasi -o written'],
  'explain sum.wat --effort 1': [...levels, ...skipping, ...lines('--dot | --lifted | --rules right.rules | --only f')],
  cache: lines('stats | stats --json | stats --cache new.sqlite | clear | clear --cache new.sqlite'),
  '': [
    '--version',
    ...['', ...words('verify synth rules instrument explain cache worker')].flatMap((name) => [
      `${name} -h`,
      `${name} --help`,
    ]),
  ],
};

export const statuses = {
  1: lines(`absent.wasm -o written | in.map -o written | subject.wasm -o absent/written | verify sum.wat absent.wasm
    sum.wat -o written --rules wrong.rules | sum.wat -o written --profile subject.profile | synth absent.wasm
    rules check in.map | instrument absent.wasm -o written | explain absent.wasm | cache stats --cache in.map`),
  2: lines(`subject.wasm | subject.wasm -o written --no-such-option | subject.wasm -o written --skip-pass no-such-pass
    subject.wasm -o written --effort many | verify sum.wat | synth subject.wasm | rules | rules guess | instrument
    explain | cache | worker --no-cache`),
  3: lines('verify sum.wat product.wat | rules check wrong.rules | rules infer wrong.rules'),
  4: lines('verify hard.wat harder.wat --effort 1 | rules check hard.rules --effort 1'),
};

export const jsonCalls = lines(`subject.wasm -Oz --effort 1 --stats=json --cache in.map
  cache stats --json --cache cache.sqlite
  verify sum.wat sum.wat --json
  verify sum.wat product.wat --json
  verify state.wat other-state.wat --json
  verify sum.wat state.wat --json
  verify hard.wat harder.wat --effort 1 --json`);

const unary = (body) => `(module (memory (export "m") 1) (global (export "g") (mut i32) (i32.const 0))
  (func $f (export "f") (param i32) (result i32) ${body}))`;
const binary = (type, body) => `(module (func $f (export "f") (param ${type} ${type}) (result ${type}) ${body}))`;
const rule = (text) => `(version 1) (rule tried ${text})`;
const files = {
  'sum.wat': binary('i32', 'local.get 0 local.get 1 i32.add i32.const 0 i32.or'),
  'product.wat': binary('i32', 'local.get 0 local.get 1 i32.mul'),
  'state.wat': unary(
    '(i32.and (i32.eq (global.get 0) (i32.const 5)) (i32.eq (i32.load8_u (i32.const 9)) (i32.const 7)))',
  ),
  'other-state.wat': unary('i32.const 0'),
  // These differ only where the arguments are the two 32-bit prime factors of that number.
  'hard.wat': binary(
    'i32',
    `(i64.mul (i64.extend_i32_u (local.get 0)) (i64.extend_i32_u (local.get 1)))
     (i64.eq (i64.const ${3367900313n * 2860486313n}))`,
  ),
  'harder.wat': binary('i32', 'i32.const 0'),
  'hard.rules': rule(`(i64.eq (mul (extend_i32_u $x) (extend_i32_u $y)) ${3367900313n * 2860486313n}) => 0`),
  'right.rules': rule('(i32.xor (xor $x $y) $y) => $x'),
  'conditional.rules': rule('(i32.and $x C) => $x'),
  'wrong.rules': rule('(i32.add $x $y) => $x'),
  'loads.wat': unary('(drop (i32.load (local.get 0))) (local.get 0)'),
  'plain.wat': unary('local.get 0'),
  'in.map': '{"version": 3, "sources": [], "names": [], "mappings": ""}',
};

export const data = path.join(import.meta.dirname, 'data');
export const scratch = scratchFolder();

export function prepareScratch() {
  fs.cpSync(data, scratch, { recursive: true });
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(scratch, name), text);
}

export function run(program, call, { input, env } = {}) {
  const environment = { ...process.env, XDG_CACHE_HOME: scratch, WASM_SUPEROPT_CACHE: '', ...env };
  const result = spawnSync(program, words(call), { cwd: scratch, env: environment, input });
  return { status: result.status, bytes: result.stdout, stdout: `${result.stdout}`, stderr: `${result.stderr}` };
}

/** One line for each field: its path and its type, or its value if scripts branch on that. */
export function fieldsOf(value, place = '') {
  if (Array.isArray(value)) return [`${place} list`, ...value.flatMap((item) => fieldsOf(item, `${place}[]`))];
  if (value === null) return [];
  if (typeof value === 'object')
    return Object.entries(value).flatMap(([name, item]) => fieldsOf(item, `${place}.${name}`));
  return [
    /^(\.functions\[\])?\.(format|level|verdict)$|\.type$/.test(place)
      ? `${place} = ${value}`
      : `${place} ${typeof value}`,
  ];
}
