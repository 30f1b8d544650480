// Prints a package.json: npm-manifest.mjs VERSION TARGET NATIVE_TARGET...
// The target wasm32 is the main package, which has those of the native targets as optional dependencies.
import fs from 'node:fs';

/** Node's words for ours. @type {Record<string, string>} */
const WORDS = { linux: 'linux', macos: 'darwin', windows: 'win32', x86_64: 'x64', aarch64: 'arm64' };

const [version, target, ...nativeTargets] = process.argv.slice(2);
const main = JSON.parse(fs.readFileSync(new URL('../../packages/npm/package.json', import.meta.url), 'utf8'));

/** @param {string} native */
function platformManifest(native) {
  const [os, cpu] = native.split('-').map((word) => WORDS[word]);
  return {
    name: `${main.name}-${os}-${cpu}`,
    version,
    description: `The native program of ${main.name} for ${native}`,
    license: main.license,
    os: [os],
    cpu: [cpu],
    ...(os === 'linux' && { libc: ['glibc'] }),
    preferUnplugged: true,
  };
}

const optionalDependencies = Object.fromEntries(
  nativeTargets.map((native) => [platformManifest(native).name, version]),
);
const manifest = target === 'wasm32' ? { ...main, version, optionalDependencies } : platformManifest(target);
console.log(JSON.stringify(manifest, null, 2));
