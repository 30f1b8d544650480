#!/usr/bin/env bash
# The archives for macOS, which cannot be run here: only what the loader will look for is checked.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"

for name in macos-aarch64 macos-x86_64; do
    unpack "$name"
    program=$unpacked/bin/wasm-superopt z3=$unpacked/lib/wasm-superopt/libz3.dylib
    llvm-otool-19 -l "$program" >commands
    has commands 'path @loader_path/\.\./lib/wasm-superopt '
    has commands 'minos 11\.0$'
    [[ $name != *aarch64 ]] || has commands LC_CODE_SIGNATURE
    llvm-otool-19 -L "$program" | awk 'NR > 1 { print $1 }' | sort >needed
    same needed <(printf '%s\n' /usr/lib/libSystem.B.dylib @rpath/libz3.dylib)
    [[ $(llvm-lipo-19 -archs "$program") == "$(llvm-lipo-19 -archs "$z3")" ]] || fail "another processor's Z3"
    llvm-nm-19 --undefined-only "$program" | grep -o '_Z3_.*' | sort >wanted
    has wanted _Z3_solver_check
    llvm-nm-19 --defined-only --just-symbol-name "$z3" | sort | comm -23 wanted - >absent
    lacks absent .
    echo "$name needs only the system and its own Z3."
done
