#!/usr/bin/env bash
# The npm package with this platform's, installed offline from dist/. wasm-tests/packages has the rest.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"
make_modules
echo '{}' >package.json
npm install --offline --no-audit --no-fund "$dist"/wasm-superopt{,-linux-x64}-"$version".tgz >/dev/null
mkdir bare
ln -s "$(node -p process.execPath)" bare/node
gives_native_bytes env PATH="$scratch/bare" "$scratch/node_modules/.bin/wasm-superopt"
env PATH="$scratch/bare" node_modules/.bin/wasm-superopt setup tools >/dev/null
env PATH="$scratch/bare" tools/bin/wasm-opt -Oz loops.wasm -o small.wasm
(($(wc -c <small.wasm) < $(wc -c <loops.wasm))) || fail "as wasm-opt it gained nothing"
