// Builds the benchmark programs: WASI commands that each drive a published library and print a checksum.
// Run by itself, it builds those that match its argument and prints their paths.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { cacheFolder, scratchFolder } from '../runtime-harness/folders.mjs';

/**
 * `library` is a crate and a folder in it, and `sources` are patterns within that folder.
 * @typedef {{ library?: [string, string], sources?: string[], flags?: string[] }} Recipe
 */

const FOLDER = path.join(import.meta.dirname, 'programs');
const CARGO = process.env.CARGO ?? 'cargo';
const MANIFEST = ['--locked', '--manifest-path', path.join(FOLDER, 'Cargo.toml')];
const RUST_TARGET = 'wasm32-unknown-unknown';
const C_TARGET = '--target=wasm32-wasi';
const C_FLAGS = [C_TARGET, '-O2', '-mbulk-memory', '-mnontrapping-fptoint', '-w'];
const LINKER_FLAGS = [C_TARGET, '-Wl,--strip-debug', '-Wl,-z,stack-size=1048576'];
const NEEDS = `clang-19, lld-19, wasi-libc, libclang-rt-19-dev-wasm32, libc++-19-dev-wasm32, libc++abi-19-dev-wasm32,
libstb-dev and nlohmann-json3-dev, and Rust with the target ${RUST_TARGET}`;

/** @param {string} names */
const defines = (names) => names.split(/\s+/).map((name) => `-D${name}`);

/** By the name of the driver in programs/c. @type {Record<string, Recipe>} */
const C_PROGRAMS = {
  'bzip2.c': {
    library: ['bzip2-sys', 'bzip2-1.0.8'],
    sources: ['{blocksort,bzlib,compress,crctable,decompress,huffman,randtable}.c'],
    flags: defines('BZ_NO_STDIO'),
  },
  'containers.cpp': { flags: ['-fno-exceptions', '-idirafter', '/usr/include'] },
  'image.c': { flags: ['-idirafter', '/usr/include/stb'] },
  'lua.c': {
    library: ['lua-src', 'lua-5.4.7'],
    sources: ['l!(*lib|init|ua|uac).c', 'l{aux,str,tab}lib.c'],
    // No seed comes from the clock, so that every run does the same.
    flags: [
      `-I${path.join(FOLDER, 'c/no-jumps')}`,
      ...defines(`LUAI_THROW(L,c)=abort() LUAI_TRY(L,c,a)=a luai_jmpbuf=int _WASI_EMULATED_SIGNAL
        luai_makeseed(L)=0 l_randomizePivot()=0`),
    ],
  },
  'sqlite.c': {
    library: ['libsqlite3-sys', 'sqlite3'],
    sources: ['sqlite3.c'],
    flags: defines('SQLITE_OS_OTHER SQLITE_THREADSAFE=0 SQLITE_TEMP_STORE=3 SQLITE_OMIT_LOAD_EXTENSION'),
  },
  'zstd.c': { library: ['zstd-sys', 'zstd/lib'], sources: ['{common,compress,decompress}/*.c'] },
};

/** Returns what it printed. @param {string} program @param {string[]} words */
function run(program, words, cwd = FOLDER) {
  try {
    return execFileSync(program, words, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 2], maxBuffer: Infinity });
  } catch (error) {
    throw new Error(`${program} failed. Building the programs needs ${NEEDS}`, { cause: error });
  }
}

/** @param {[string, string]} library */
function libraryFolder([crate, folder]) {
  /** @type {{ name: string, manifest_path: string }[]} */
  const packages = JSON.parse(run(CARGO, ['metadata', '--format-version', '1', ...MANIFEST])).packages;
  const found = packages.find(({ name }) => name === crate);
  if (!found) throw new Error(`Cargo.toml does not list ${crate}`);
  return path.join(path.dirname(found.manifest_path), folder);
}

/** Links without -O, with which clang would run any wasm-opt that it finds. @param {string} driver @param {string} output */
function buildC(driver, output) {
  const { library, sources = [], flags = [] } = C_PROGRAMS[driver];
  const compiler = driver.endsWith('.cpp') ? 'clang++-19' : 'clang-19';
  const folder = library ? libraryFolder(library) : FOLDER;
  const files = [path.join(FOLDER, 'c', driver), ...fs.globSync(sources, { cwd: folder }).sort()];
  const scratch = scratchFolder();
  const objects = files.map((file, index) => {
    const object = path.join(scratch, `${index}.o`);
    run(compiler, [...C_FLAGS, ...flags, '-I.', '-c', file, '-o', object], folder);
    return object;
  });
  run(compiler, [...LINKER_FLAGS, ...objects, '-o', output]);
}

/** @param {string} driver @param {string} output */
function buildRust(driver, output) {
  const { name } = path.parse(driver);
  const target = cacheFolder('programs', 'target');
  run(CARGO, ['build', '--release', '--bin', name, '--target', RUST_TARGET, '--target-dir', target, ...MANIFEST]);
  fs.copyFileSync(path.join(target, RUST_TARGET, 'release', `${name}.wasm`), output);
}

/** Changes with the drivers, the libraries' versions and the recipes. */
function fingerprint() {
  const files = fs.globSync(['Cargo.*', '{c,src}/**/*.*'], { cwd: FOLDER }).sort();
  const hash = createHash('sha256').update(fs.readFileSync(import.meta.filename));
  for (const file of files) hash.update(fs.readFileSync(path.join(FOLDER, file)));
  return hash.digest('hex').slice(0, 16);
}

/** The programs whose name matches, as the linker leaves them. Each is built once and kept. */
export function benchmarkPrograms(only = '') {
  const drivers = [...Object.keys(C_PROGRAMS), ...fs.readdirSync(path.join(FOLDER, 'src/bin'))].sort();
  const chosen = drivers.filter((driver) => new RegExp(only).test(path.parse(driver).name));
  if (chosen.length === 0) throw new Error(`no program matches ${only}`);
  const folder = cacheFolder('programs', fingerprint());
  return chosen.map((driver) => {
    const { name, ext } = path.parse(driver);
    const file = path.join(folder, `${name}.wasm`);
    if (!fs.existsSync(file)) {
      console.error(`Building ${name}`);
      const partial = path.join(folder, `${name}.partial`);
      (ext === '.rs' ? buildRust : buildC)(driver, partial);
      fs.renameSync(partial, file);
    }
    return { name, file };
  });
}

if (import.meta.main) for (const { file } of benchmarkPrograms(process.argv[2])) console.log(file);
