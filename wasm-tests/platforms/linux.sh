#!/usr/bin/env bash
# The archive, the wheel and the Debian package for x86-64, each with nothing else on PATH.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"
make_modules

# works_alone FOLDER: the wasm-superopt in it does the main job, also under the name wasm-opt.
works_alone() {
    local alone=(env -i PATH="$1" HOME="$scratch/home")
    [[ $("${alone[@]}" wasm-superopt --version) == "$("$native" --version)" ]] || fail "not the pinned Z3"
    gives_native_bytes "${alone[@]}" wasm-superopt
    rm -rf shim home
    "${alone[@]}" wasm-superopt setup shim >stdout
    env -i PATH="$scratch/shim/bin" HOME="$scratch/home" wasm-opt -Os loops.wasm -o ours.wasm
    "$native" wasm-opt -Os loops.wasm -o theirs.wasm
    same ours.wasm theirs.wasm
    [[ -s home/.cache/wasm-superopt/cache.sqlite ]] || fail "no cache was kept"
}

unpack linux-x86_64
works_alone "$unpacked/bin"
! readelf --version-info "$unpacked"/{bin/wasm-superopt,lib/*/libz3.so} |
    grep -E 'GLIBC_2\.(1[89]|[2-9][0-9])' || fail "it needs a newer glibc than 2.17"
cc "$tests/packaging/client.c" -I"$unpacked/include" -L"$unpacked/lib" -lwasm-superopt -o client

python3 -m venv environment
environment/bin/pip install --quiet --no-index --find-links "$dist" wasm-superopt
works_alone "$scratch/environment/bin"
tool=environment/bin/wasm-superopt expect 2 --no-such-option

dpkg-deb --extract "$dist/wasm-superopt_${version}_amd64.deb" debian
works_alone "$scratch/debian/usr/bin"
has debian/usr/share/man/man1/wasm-superopt.1 '^\.SH NAME'
