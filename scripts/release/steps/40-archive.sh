#!/usr/bin/env bash
# Packs each native tree as wasm-superopt-VERSION-TARGET.tar.gz, or .zip for Windows.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"

for name in "$@"; do
    use_target "$name"
    [[ $system != Emscripten ]] || continue
    folder=wasm-superopt-$version-$target
    stage_tree "$work/$target/archive" "$folder"
    cd "$work/$target/archive"
    if [[ $system == Windows ]]; then
        rm -f "$dist/$folder.zip"
        find "$folder" | sort | TZ=UTC zip -q -X "$dist/$folder.zip" -@
    else
        tar --sort=name --owner=0 --group=0 --numeric-owner -cf - "$folder" |
            gzip -n >"$dist/$folder.tar.gz"
    fi
done
