#!/usr/bin/env bash
# Compiles each target, and lays out all that it needs to run in build-release/TARGET/tree.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"
man_page=$work/wasm-superopt.1

build() {
    cross_build "$root" "$work/$target/build" -DCMAKE_INSTALL_PREFIX=/usr \
        -DWASM_SUPEROPT_RULE_COMPILER="$work/host/compile_rules" "$@"
}

# build_with_z3 LIBRARY [CMAKE OPTION...]
build_with_z3() {
    build -DWASM_SUPEROPT_{Z3,SQLITE,REDIS}=ON -DZ3_INCLUDE_DIR="$z3/include" -DZ3_LIBRARY="$1" \
        -DCMAKE_BUILD_WITH_INSTALL_RPATH=ON -DCMAKE_{EXE,SHARED}_LINKER_FLAGS=-s "${@:2}"
    quietly cmake --install "$work/$target/build" --prefix "$tree"
}

# licence NAME FILE
licence() { install -D -m 644 "$2" "$tree/share/doc/wasm-superopt/third-party/$1.txt"; }

make_Linux() {
    # shellcheck disable=SC2016
    build_with_z3 "$z3/lib/libz3.so" -DCMAKE_INSTALL_RPATH='$ORIGIN/../lib/wasm-superopt'
    install -D -m 644 -t "$tree/lib/wasm-superopt" "$z3/lib/libz3.so"
    [[ $target != linux-x86_64 ]] ||
        bash "$root/scripts/man-page.sh" "$tree/bin/wasm-superopt" >"$man_page"
}

# A program looks for a library by the name in it, so it is linked to a copy with a better one.
# The original is shipped, which keeps its signature.
make_Darwin() {
    [[ $libraries/lib/libz3.dylib -nt $z3/lib/libz3.dylib ]] || {
        cp "$z3/lib/libz3.dylib" "$libraries/lib"
        llvm-install-name-tool-19 -id @rpath/libz3.dylib "$libraries/lib/libz3.dylib"
    }
    # Away from a Mac, CMake does not know that its linker takes a search path.
    build_with_z3 "$libraries/lib/libz3.dylib" \
        -DCMAKE_{EXE,SHARED}_LINKER_FLAGS='-s -Wl,-rpath,@loader_path/../lib/wasm-superopt' \
        -DCMAKE_INSTALL_NAME_DIR=@rpath -DCMAKE_BUILD_WITH_INSTALL_NAME_DIR=ON
    install -D -m 644 -t "$tree/lib/wasm-superopt" "$z3/lib/libz3.dylib"
}

make_Windows() {
    build_with_z3 "$z3/lib/libz3.dll"
    install -t "$tree/bin" "$z3"/lib/{libz3,msvcp140,vcruntime140,vcruntime140_1}.dll
    licence tre "$sources/tre/LICENSE"
    licence mingw-w64 "$sources/zig/ziglang/lib/libc/mingw/COPYING"
    licence winpthreads <(sed '\|\*/|q' "$sources/zig/ziglang/lib/libc/include/any-windows-any/pthread.h")
    licence visual-c++-runtime "$root/scripts/release/visual-c++-runtime.txt"
}

make_Emscripten() {
    build -DWASM_SUPEROPT_{Z3,SQLITE,REDIS}=OFF
    install -D -m 644 -t "$tree/bin" "$work/$target"/build/wasm-superopt.{cjs,wasm}
    install -D -m 644 -t "$tree/share/doc/wasm-superopt" "$root/LICENSE"
    local own
    own=$(dirname "$(realpath "$(command -v emcc)")")/LICENSE
    [[ -f $own ]] || own=/usr/share/doc/emscripten/copyright
    licence emscripten "$own"
}

add_licences() {
    licence brotli "$sources/brotli/LICENSE"
    licence jansson "$sources/jansson/LICENSE"
    licence musl "$sources/zig/ziglang/lib/libc/musl/COPYRIGHT"
    licence xxhash "$sources/xxhash/LICENSE"
    licence zlib "$sources/zlib/LICENSE"
    [[ $system != Emscripten ]] || return 0
    licence hiredis "$sources/hiredis/vendor/hiredis/COPYING"
    licence sqlite "$sources/sqlite/LICENSE.md"
    licence z3 "$sources/z3-licence/LICENSE.txt"
    licence zig "$sources/zig/ziglang/LICENSE"
}

quietly cmake -S "$root" -B "$work/host" -G Ninja -DBUILD_TESTING=OFF
quietly cmake --build "$work/host" --target compile_rules --parallel "$jobs"
for name in "$@"; do
    use_target "$name"
    echo "$target"
    z3=$sources/z3-$target/z3
    rm -rf "$tree"
    "make_$system"
    add_licences
    [[ $system != @(Linux|Darwin) || ! -f $man_page ]] ||
        install -D -m 644 -t "$tree/share/man/man1" "$man_page"
    ! grep -rlF "$root" "$tree" || fail "those files name the folder of this build"
done
