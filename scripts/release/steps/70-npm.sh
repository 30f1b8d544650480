#!/usr/bin/env bash
# Packs each native tree's command as an npm package for its platform, and the WebAssembly build,
# optimized by itself, with packages/npm as the main package.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"

lay_out_main() {
    local build=$work/$target/build
    cmp -s "$build/web/wasm-superopt.wasm" "$tree/bin/wasm-superopt.wasm" ||
        fail "the builds for Node and for browsers differ, so they cannot share their code"
    mv bin wasm
    cp "$build/web/wasm-superopt.mjs" wasm
    quietly node wasm/wasm-superopt.cjs -O2 --no-cache wasm/wasm-superopt.wasm -o wasm/wasm-superopt.wasm
    cp -r "$root"/packages/npm/{bin,lib,index.d.mts} .
    cp "$root/docs/npm.md" README.md
}

mapfile -t native_targets < <(printf '%s\n' "${all_targets[@]}" | grep -vx wasm32)
for name in "$@"; do
    use_target "$name"
    stage_tree "$work/$target/npm" package
    cd "$work/$target/npm/package"
    mv share/doc/wasm-superopt/third-party .
    cp "$root/LICENSE" .
    rm -rf include share lib/{cmake,pkgconfig} {bin,lib}/libwasm-superopt*
    [[ $system != Emscripten ]] || lay_out_main
    node "$root/scripts/release/npm-manifest.mjs" "$version" "$target" "${native_targets[@]}" >package.json
    quietly npm pack --offline --pack-destination "$dist"
done
