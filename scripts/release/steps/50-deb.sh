#!/usr/bin/env bash
# Packs each Linux tree as a Debian package. Its Z3 is in a folder of its own, beside any other.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"

for name in "$@"; do
    use_target "$name"
    [[ -n $debian_architecture ]] || continue
    package=$work/$target/deb
    stage_tree "$package" usr
    cp "$root/LICENSE" "$package/usr/share/doc/wasm-superopt/copyright"
    mkdir "$package/DEBIAN"
    echo 'activate-noawait ldconfig' >"$package/DEBIAN/triggers"
    cat >"$package/DEBIAN/control" <<END
Package: wasm-superopt
Version: $version
Architecture: $debian_architecture
Maintainer: The wasm-superopt project
Installed-Size: $(du -sk --apparent-size "$package/usr" | cut -f1)
Depends: libc6 (>= ${zig_target#*gnu.}), libstdc++6
Recommends: wabt
Section: devel
Priority: optional
Description: WebAssembly superoptimizer
 Makes a WebAssembly module smaller or faster, with rewrites that are proved.
END
    quietly dpkg-deb --root-owner-group -Zgzip -z6 --build "$package" "$dist"
done
