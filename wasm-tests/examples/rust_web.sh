#!/usr/bin/env bash
# wasm-pack and Trunk themselves, with no Binaryen on PATH and none to download.
# shellcheck source=wasm-tests/examples/toolchains.sh
source "$(dirname "$0")/toolchains.sh"

fetch rust-web rust=1.96.0 rust-std-wasm32-unknown-unknown=1.96.0 wasm-pack=0.14.0 trunk=0.21.14
bindgen=$toolchains/wasm-bindgen-0.2.100
PATH=$toolchains/rust-web/bin:$bindgen/bin:$PATH
[ -x "$bindgen/bin/wasm-bindgen" ] ||
    cargo install --quiet --debug --locked --root "$bindgen" --bin wasm-bindgen wasm-bindgen-cli@0.2.100

# A folder that holds Binaryen gives way to one with links to its other programs.
while real=$(type -P wasm-opt); do
    others=$(mktemp -d -p "$scratch")
    ln -s "${real%/*}"/* "$others"
    rm "$others/wasm-opt"
    PATH=:$PATH:
    PATH=${PATH/":${real%/*}:"/":$others:"}
    PATH=${PATH:1:-1}
done
unset EM_BINARYEN_ROOT WASM_OPT
eval "$(wasm-superopt setup "$scratch/stand in")"
rm -f "$scratch/stand in/bin/wasm-superopt-setup.txt" # which may name Emscripten's

cp -r "$tests/examples/web" .
cd web || exit
export CARGO_TARGET_DIR=$toolchains/rust-web-target
cargo fetch --quiet

# sorts GLUE MODULE
sorts() {
    cp "$1" glue.mjs
    "$node" --input-type=module - "$2" <<'END' || fail "$2 does not sort"
import assert from 'node:assert';
import fs from 'node:fs';
import { initSync, sorted } from './glue.mjs';
initSync({ module: fs.readFileSync(process.argv[2]) });
assert.equal(sorted('5 -3 12 7'), '[-3, 5, 7, 12] up to 12');
assert.throws(() => sorted('5 x'), /invalid digit/);
END
}

# wasm-pack asks for its latest version at every start unless a recent answer lies beside it.
cp "$(type -P wasm-pack)" "$scratch/bin"
printf 'created %s\nversion 0.14.0\n' "$(date +%Y-%m-%dT%H:%M:%S%:z)" >"$scratch/bin/wasm-pack.stamp"
pack() { "$scratch/bin/wasm-pack" --quiet build --mode no-install --target web "$@"; }
pack --no-opt --out-dir plain
pack
was_optimized
smaller pkg/web_bg.wasm plain/web_bg.wasm
sorts pkg/web.js pkg/web_bg.wasm

trunk --skip-version-check --offline --quiet build --release --filehash false
was_optimized
smaller dist/web_bg.wasm plain/web_bg.wasm
sorts dist/web.js dist/web_bg.wasm
wc -c plain/web_bg.wasm pkg/web_bg.wasm dist/web_bg.wasm
