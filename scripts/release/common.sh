# shellcheck shell=bash disable=SC2034
# What the steps of a release share: the folders, the version and the table of targets.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$root/build-release
sources=$work/sources # a folder for each row of sources.txt
dist=$root/dist
version=$(sed -n 's/^project(wasm-superopt VERSION \([0-9.]*\).*/\1/p' "$root/CMakeLists.txt")
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# Archives take their dates from the last commit, so that a release can be made again.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git -C "$root" log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH LC_ALL=C.UTF-8
umask 022

# The oldest system of each is that of Z3's library, which on Arm needs more than its wheel says.
#   NAME           SYSTEM     ZIG'S TARGET           WHEEL'S PLATFORM       DEBIAN'S ARCHITECTURE
target_table='
    linux-x86_64   Linux      x86_64-linux-gnu.2.17  manylinux_2_17_x86_64  amd64
    linux-aarch64  Linux      aarch64-linux-gnu.2.34 manylinux_2_34_aarch64 arm64
    macos-aarch64  Darwin     aarch64-macos.11.0     macosx_11_0_arm64
    macos-x86_64   Darwin     x86_64-macos.11.0      macosx_11_0_x86_64
    windows-x86_64 Windows    x86_64-windows-gnu     win_amd64
    wasm32         Emscripten'
mapfile -t all_targets < <(awk 'NF { print $1 }' <<<"$target_table")

# Sets the variables of a target's row, of which some may be empty, and its folders.
use_target() {
    read -r target system zig_target wheel_platform debian_architecture \
        < <(awk -v name="$1" '$1 == name' <<<"$target_table")
    libraries=$work/$target/libraries
    tree=$work/$target/tree
}

is_among() { [[ " ${*:2} " == *" $1 "* ]]; }

fail() { echo "release: $*" >&2 && exit 1; }

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || { grep -v '^\[[0-9]*/' <<<"$output" | tail -n 60 >&2; fail "$1 failed"; }
}

# cross_build SOURCE BUILD [CMAKE OPTION...] compiles for the target in use.
# No multiplication is fused with an addition, since only some processors would do it.
cross_build() {
    local launcher=() compiler=(-DCMAKE_TOOLCHAIN_FILE="$work/$target/tools/toolchain.cmake")
    [[ $system != Emscripten ]] || launcher=(emcmake) compiler=()
    PKG_CONFIG_LIBDIR=$libraries/lib/pkgconfig EM_PKG_CONFIG_LIBDIR=$libraries/lib/pkgconfig \
        PKG_CONFIG_PATH='' EM_PKG_CONFIG_PATH=$libraries/lib/pkgconfig \
        quietly "${launcher[@]}" cmake -S "$1" -B "$2" -G Ninja "${compiler[@]}" \
        -DCMAKE_BUILD_TYPE=Release -DCMAKE_INSTALL_LIBDIR=lib \
        -DCMAKE_C_FLAGS="-g0 -ffp-contract=off '-ffile-prefix-map=$root=.'" "${@:3}"
    quietly cmake --build "$2" --parallel "$jobs"
}

# stage_tree FOLDER NAME empties a folder, and copies the tree of the target in use to NAME in it.
stage_tree() {
    [[ -d $tree ]] || fail "$target has not been built: run the steps up to build"
    rm -rf "$1" && mkdir -p "$1"
    cp -a "$tree" "$1/$2"
    find "$1" -exec touch -h -d "@$SOURCE_DATE_EPOCH" {} +
}

export ZIG_GLOBAL_CACHE_DIR=$work/zig-cache ZIG_LOCAL_CACHE_DIR=$work/zig-cache
export NODE_PATH=${NODE_PATH:+$NODE_PATH:}/usr/share/nodejs # where Debian's Emscripten has its modules
