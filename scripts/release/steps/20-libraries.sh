#!/usr/bin/env bash
# Sets up each target's compiler, and builds its static libraries into build-release/TARGET/libraries.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"

# CMake wants each tool as one word.
write_tool() {
    printf '#!/usr/bin/env bash\nexec %s "$@"\n' \
        "$(printf '%q ' "${@:2}")" >"$work/$target/tools/$1"
    chmod +x "$work/$target/tools/$1"
}

write_toolchain() {
    mkdir -p "$work/$target/tools"
    local zig=$sources/zig/ziglang/zig
    write_tool cc "$zig" cc -target "$zig_target"
    write_tool ar "$zig" ar
    write_tool ranlib "$zig" ranlib
    write_tool rc llvm-rc-19 /no-preprocess # zig would first compile its own, for minutes
    cp -u "$root/scripts/release/toolchain.cmake" "$work/$target/tools"
    echo "$system" >"$work/$target/tools/system"
}

# SQLite is compiled as one file, which its own makefile puts together.
make_amalgamation() (
    cd "$sources/sqlite"
    quietly make -f Makefile.linux-gcc TOP=. BCC=cc sqlite3.c
)

for name in "$@"; do
    use_target "$name"
    echo "$target"
    if [[ $system != Emscripten ]]; then
        write_toolchain
        [[ -f $sources/sqlite/sqlite3.c ]] || make_amalgamation
    fi
    cross_build "$root/scripts/release/libraries" "$work/$target/libraries-build" \
        -DSOURCES="$sources" -DCMAKE_INSTALL_PREFIX="$libraries"
    quietly cmake --install "$work/$target/libraries-build"
done
