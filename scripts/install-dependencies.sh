#!/usr/bin/env bash
# Installs what is missing on Debian or Ubuntu, and says what that is.
# Usage: install-dependencies.sh GROUP...    where GROUP is one of those below
set -euo pipefail
cd "$(dirname "$0")/.."

# PACKAGE, or PACKAGE:COMMAND if that command will do wherever it came from.
declare -A groups=(
    [build]="gcc:cc libc6-dev make:make cmake:cmake pkgconf:pkg-config wabt:wat2wasm libz3-dev
             libjansson-dev libbrotli-dev zlib1g-dev libxxhash-dev libsqlite3-dev libhiredis-dev"
    [test]="check nodejs:node npm:npm libatomic1 dpkg-dev file:file graphviz:dot
            redis-server:redis-server clang-19 lld-19 llvm-19 wasi-libc libclang-rt-19-dev-wasm32
            strace binaryen csmith libcsmith-dev"
    [toolchains]="emscripten rustc cargo libstd-rust-dev-wasm32 lld-14"
    [fuzz]="libclang-rt-19-dev procps:ps"
    [bench]="nodejs:node npm:npm libatomic1 binaryen time clang-19 lld-19 wasi-libc
             libclang-rt-19-dev-wasm32 libc++-19-dev-wasm32 libc++abi-19-dev-wasm32 libstb-dev
             nlohmann-json3-dev libmozjs-102-dev"
    [release]="ninja-build:ninja tcl:tclsh python3-pip:pip3 unzip:unzip zip:zip xz-utils:xz
               bzip2:bzip2 llvm-19"
    [emscripten]="emscripten"
    [platforms]="qemu-user:qemu-aarch64 libc6-arm64-cross libstdc++6-arm64-cross wine:wine wine64
                 python3-venv"
    [chromium]="chromium:chromium"
    [browsers]="chromium:chromium firefox-esr:firefox-esr"
    [ci]="git:git python3-clang-19 python3-venv clang-format-19 clang-tidy-19 shellcheck:shellcheck
          xz-utils:xz"
)

is_present() {
    if [[ $1 == *:* ]]; then
        command -v "${1#*:}" >/dev/null
    else
        dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
    fi
}

install_debian_packages() {
    local entry missing=() as_root=()
    for entry in "$@"; do
        is_present "$entry" || missing+=("${entry%:*}")
    done
    ((${#missing[@]} > 0)) || return 0
    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here. Make sure that you have what Debian calls: ${missing[*]}" >&2
        return 0
    fi
    echo "Installing with apt-get: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

install_npm_packages() {
    cmp -s package-lock.json node_modules/.installed-lock.json && return 0
    echo "Installing with npm, into node_modules: Node 26 and the tools in package.json"
    npm ci --loglevel=error
    cp package-lock.json node_modules/.installed-lock.json
}

wanted=()
for group in "$@"; do
    [[ -v groups[$group] ]] || { echo "There is no group $group, only: ${!groups[*]}" >&2 && exit 2; }
    read -r -d '' -a entries <<<"${groups[$group]}" || true
    wanted+=("${entries[@]}")
done
install_debian_packages "${wanted[@]}"
if [[ " ${wanted[*]} " == *" npm:npm "* ]]; then
    install_npm_packages
fi
