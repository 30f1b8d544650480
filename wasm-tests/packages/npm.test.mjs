// The npm package, installed offline into an empty folder: alone, and beside a platform's package.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { scratchFolder } from '../../runtime-harness/folders.mjs';
import { assemble } from '../../runtime-harness/text.mjs';
import { spellingModule } from '../differential/sources/topics/spelling.mjs';
import { native, nativeBytes, released, root, sample } from './support.mjs';

/** `lay` may put a program where the platform's package has it. */
async function install(lay) {
  const folder = scratchFolder();
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  execFileSync('npm', ['install', '--offline', '--no-audit', '--no-fund', '--omit=optional', released('.tgz')], {
    cwd: folder,
  });
  if (lay) {
    const platform = path.join(folder, 'node_modules', `wasm-superopt-${process.platform}-${process.arch}`);
    fs.mkdirSync(path.join(platform, 'bin'), { recursive: true });
    fs.writeFileSync(path.join(platform, 'package.json'), '{}');
    lay(path.join(platform, 'bin/wasm-superopt'));
  }
  const entry = path.join(folder, 'entry.mjs');
  fs.writeFileSync(entry, "export * from 'wasm-superopt';");
  const command = (words, input) =>
    spawnSync(process.execPath, ['node_modules/.bin/wasm-superopt', ...words], {
      cwd: folder,
      env: { PATH: '' },
      input,
    });
  return { folder, command, ...(await import(pathToFileURL(entry))) };
}

const installs = {
  alone: await install(),
  'with the native program': await install((program) => fs.symlinkSync(native, program)),
};

for (const [name, { command, optimize, OptimizeError }] of Object.entries(installs)) {
  describe(name, () => {
    const level = name === 'alone' ? 'O1' : 'Oz';

    test('the command gives the native bytes through pipes', () => {
      const { status, stdout } = command(['-', '-o', '-', '--no-cache', `-${level}`], sample);
      assert.equal(status, 0);
      assert.deepEqual(stdout, nativeBytes(sample, `-${level}`));
      assert.equal(/Z3 none/.test(command(['--version']).stdout), name === 'alone');
    });

    test('the command keeps its exit statuses', () => {
      assert.equal(command(['missing.wasm', '-o', 'out.wasm']).status, 1);
      assert.equal(command(['--no-such-flag']).status, 2);
    });

    test('optimize gives those bytes, with statistics, progress and a report', async () => {
      const shares = [];
      const result = await optimize(sample, { level, report: true, onProgress: (share) => shares.push(share) });
      assert.deepEqual(Buffer.from(result.bytes), nativeBytes(sample, `-${level}`));
      assert.equal(result.statistics.counters.output_bytes, result.bytes.length);
      assert.ok(result.bytes.length < sample.length);
      assert.match(result.report, /<table/);
      assert.deepEqual(result.warnings, []);
      assert.ok(shares.length > 0 && shares.every((share, index) => share <= 1 && share > (shares[index - 1] ?? -1)));
    });

    test('options and texts reach the command', async () => {
      const sourceMap = JSON.stringify({ version: 3, sources: ['a.c'], names: [], mappings: '' });
      const result = await optimize(new Uint8Array(sample).buffer, { level: 'O1', prove: true, effort: 50, sourceMap });
      assert.ok(result.statistics.counters.proved > 0);
      assert.deepEqual(JSON.parse(result.sourceMap).sources, ['a.c']);
      await assert.rejects(optimize(sample, { rules: '(nonsense' }), /input\.rules/);
      await assert.rejects(optimize(sample, { profiles: ['nonsense'] }), /0\.profile/);
    });

    test('a failure names its cause', async () => {
      const page = new TextEncoder().encode('<!DOCTYPE html><title>Not found</title>');
      await assert.rejects(optimize(page), (error) => error instanceof OptimizeError && /HTML/.test(error.message));
      await assert.rejects(optimize(sample, { flags: ['--no-such-flag'] }), { status: 2, message: /no-such-flag/ });
      await assert.rejects(optimize(sample, { levle: 'Oz' }), /no option "levle"/);
      await assert.rejects(optimize('app.wasm'), TypeError);
      await assert.rejects(optimize(sample, { signal: AbortSignal.abort() }), { name: 'AbortError' });
    });
  });
}

test('a native program that does not start gives way to the WebAssembly build', async () => {
  const { command } = await install((program) => fs.writeFileSync(program, '#!/no/such/loader\n', { mode: 0o755 }));
  assert.match(command(['--version']).stdout.toString(), /Z3 none/);
});

test('the WebAssembly build gives the native bytes for more than a pipe holds', async () => {
  const large = await assemble(spellingModule(9, true).replace(/\)$/, `(data (i32.const 99) "${'x'.repeat(60000)}"))`));
  const { status, stdout } = installs.alone.command(['-', '-o', '-', '-O1', '--no-cache'], large);
  assert.equal(status, 0);
  assert.ok(stdout.equals(nativeBytes(large, '-O1')));
  assert.ok(stdout.length > 65536);
});

test('there is no install script, and each platform is an optional package', () => {
  const manifest = JSON.parse(
    fs.readFileSync(path.join(installs.alone.folder, 'node_modules/wasm-superopt/package.json')),
  );
  assert.equal(manifest.scripts, undefined);
  assert.deepEqual(
    Object.keys(manifest.optionalDependencies).map((name) => name.replace('wasm-superopt-', '')),
    ['linux-x64', 'linux-arm64', 'darwin-arm64', 'darwin-x64', 'win32-x64'],
  );
});

test('TypeScript accepts a right use, and refuses a wrong one', () => {
  const { folder } = installs.alone;
  fs.writeFileSync(
    path.join(folder, 'use.mts'),
    `import { optimize } from 'wasm-superopt';
     const { bytes } = await optimize(new Uint8Array(), { level: 'Oz' });
     await WebAssembly.compile(bytes);
     // @ts-expect-error
     await optimize(bytes, { level: 'O9' });`,
  );
  const words = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'esnext', 'use.mts'];
  const { status, stdout } = spawnSync(process.execPath, [path.join(root, 'node_modules/.bin/tsc'), ...words], {
    cwd: folder,
  });
  assert.equal(status, 0, stdout.toString());
});
