# shellcheck shell=bash
# Sourced by each test of an example. Leaves the test in a copy of examples/, with the tool on PATH.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/command.sh"

node=${2:-$tests/../node_modules/.bin/node}
mkdir bin
ln -s "$tool" bin/wasm-superopt
PATH=$PWD/bin:$PATH
cp -r "$tests/../examples" "with space"
cd "with space" || exit

smaller() { [ "$(wc -c <"$1")" -lt "$(wc -c <"$2")" ] || fail "$1 is not smaller than $2"; }

counts_primes() { [ "$("$@" 1000)" = "168 primes below 1000" ] || fail "$* does not count primes"; }

run_wasi() {
    "$node" --no-warnings - "$@" <<'END'
const args = process.argv.slice(2);
const wasi = new (require('node:wasi').WASI)({ version: 'preview1', args });
const code = new WebAssembly.Module(require('node:fs').readFileSync(args[0]));
process.exitCode = wasi.start(new WebAssembly.Instance(code, wasi.getImportObject()));
END
}

# Debian's Emscripten needs Debian's Node packages, and its output would fetch() a file name.
export NODE_PATH=/usr/share/nodejs
run_emscripten() { "$node" --import 'data:text/javascript,delete globalThis.fetch' "$@"; }
