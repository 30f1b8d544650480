#!/usr/bin/env bash
# Installs the build that the given binary is in, by `cmake --install` and as a Debian package, and
# uses each installation as its users would.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"
build=$(dirname "$tool")

check_completion() (
    # shellcheck source=share/bash-completion/completions/wasm-superopt
    source "$1"
    COMP_WORDS=("$tool" "${@:3}") COMP_CWORD=$(($# - 2))
    _wasm_superopt
    [ "${COMPREPLY[*]}" = "$2" ] || fail "${*:3} is completed to ${COMPREPLY[*]}"
)

check_installation() {
    local prefix=$1 library flags
    tool=$prefix/bin/wasm-superopt
    expect 0 -Oz in.wasm -o out.wasm
    (($(wc -c <out.wasm) < $(wc -c <in.wasm))) || fail "the output is not smaller"

    library=$(find "$prefix" -name libwasm-superopt.so)
    nm -D --defined-only "$library" | grep -v ' wasm_superopt_' >leaked || true
    lacks leaked .
    read -ra flags <<<"$(PKG_CONFIG_PATH=${library%/*}/pkgconfig pkg-config --cflags --libs wasm-superopt)"
    cc "$tests/packaging/client.c" "${flags[@]}" -o client
    LD_LIBRARY_PATH=${library%/*} ./client <in.wasm >client.wasm
    same client.wasm out.wasm

    cmake -S "$tests/packaging" -B "$prefix.client" -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
    cmake --build "$prefix.client" >/dev/null
    "$prefix.client/client" <in.wasm >client.wasm
    same client.wasm out.wasm

    has "$prefix/share/man/man1/wasm-superopt.1" '^\\fB\\-\\-effort N\\fR$'
    has "$prefix/share/man/man1/wasm-superopt.1" '^\.SH INSTRUMENT'
    has "$prefix/share/wasm-superopt/save-profile.mjs" saveProfile
    local completion=$prefix/share/bash-completion/completions/wasm-superopt
    check_completion "$completion" --time-limit in.wasm --time
    check_completion "$completion" instrument instr
    check_completion "$completion" --wasi instrument --w
}

wat2wasm "$tests/../examples/quickstart.wat" -o in.wasm
cmake --install "$build" --prefix "$PWD/prefix" >/dev/null
check_installation "$PWD/prefix"

cpack --config "$build/CPackConfig.cmake" -B "$PWD/package" >/dev/null
dpkg-deb --field package/*.deb Depends >depends
has depends libz3
dpkg-deb --extract package/*.deb root
check_installation "$PWD/root/usr"
