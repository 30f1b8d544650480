#!/usr/bin/env bash
# Packs packages/page, with the browser's part of the npm package, as a static site.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"
is_among wasm32 "$@" || exit 0

package=$work/wasm32/npm/package folder=wasm-superopt-$version-page
[[ -d $package ]] || fail "the page needs the step npm"
rm -rf "$work/wasm32/page" "$dist/$folder.zip"
mkdir -p "$work/wasm32/page/$folder"/{lib,wasm}
cd "$work/wasm32/page/$folder"
cp "$root"/packages/page/* .
sed -i "s|'\.\./npm/lib/|'./lib/|" worker.mjs
cp "$package"/lib/{browser,invocation}.mjs lib
cp "$package"/wasm/wasm-superopt.{mjs,wasm} wasm
(cd "$package" && tail -n +1 LICENSE third-party/*) >licences.txt
cd ..
find "$folder" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
find "$folder" | sort | TZ=UTC zip -q -X "$dist/$folder.zip" -@
