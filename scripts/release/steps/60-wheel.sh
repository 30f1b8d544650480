#!/usr/bin/env bash
# Packs each native tree's command as a wheel for PyPI, behind the launcher in release/wheel.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"

write_metadata() {
    mkdir -p "$1/licenses"
    cp -r "$root/LICENSE" "$tree/share/doc/wasm-superopt/third-party" "$1/licenses"
    printf '%s\n' '[console_scripts]' 'wasm-superopt = wasm_superopt:main' >"$1/entry_points.txt"
    printf '%s\n' 'Wheel-Version: 1.0' 'Generator: release.sh' 'Root-Is-Purelib: false' \
        "Tag: py3-none-$wheel_platform" >"$1/WHEEL"
    printf '%s\n' 'Metadata-Version: 2.1' 'Name: wasm-superopt' "Version: $version" \
        'Summary: Makes a WebAssembly module smaller or faster, with rewrites that are proved' \
        'License: Apache-2.0' 'Requires-Python: >=3.8' 'Description-Content-Type: text/markdown' '' |
        cat - "$root/README.md" >"$1/METADATA"
}

for name in "$@"; do
    use_target "$name"
    [[ -n $wheel_platform ]] || continue
    stage_tree "$work/$target/wheel" wasm_superopt
    cd "$work/$target/wheel/wasm_superopt"
    # Only the command: no C library, and no documents.
    rm -rf include lib/{cmake,pkgconfig} {bin,lib}/libwasm-superopt* share/{doc,man,bash-completion}
    cp "$root"/scripts/release/wheel/*.py .
    write_metadata "../wasm_superopt-$version.dist-info"
    PYTHONPATH=$sources/wheel quietly python3 -m wheel pack .. --dest-dir "$dist"
done
