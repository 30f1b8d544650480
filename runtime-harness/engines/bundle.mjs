// Turns a script and the npm packages it uses into one file that a browser can load.
import fs from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { build } from 'esbuild';

const BUILTINS = path.join(import.meta.dirname, '../page/shims/builtins.mjs');

/** @type {import('esbuild').Plugin} */
const withoutNode = {
  name: 'without-node',
  setup({ onLoad, onResolve, initialOptions }) {
    onResolve({ filter: /^[\w:/]+$/ }, (request) => (isBuiltin(request.path) ? { path: BUILTINS } : undefined));
    // The bundler follows `require` only where the script does not define it.
    onLoad({ filter: /\.mjs$/ }, async (request) => {
      if (!Object.values(initialOptions.entryPoints ?? {}).includes(request.path)) return undefined;
      return {
        contents: (await fs.readFile(request.path, 'utf8')).replace(/^const require = createRequire\(.*$/m, ''),
      };
    });
  },
};

/**
 * Packages resolve as they do in Node, so that every engine runs the same glue and the same module.
 * @param {string} script
 */
export async function bundle(script) {
  const { outputFiles } = await build({
    entryPoints: [script],
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    define: { __dirname: '"."', __filename: '"."' },
    plugins: [withoutNode],
    logLevel: 'silent',
  });
  return outputFiles[0].text;
}
