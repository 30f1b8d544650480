#!/usr/bin/env bash
# The scripts that tempt wrong rewrites, run in wabt's interpreter with every module optimized.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

for script in "$tests"/hazards/*.wast; do
    for level in --roundtrip -O1 -O2 -O3 -Oz; do
        rm -f script.*
        wast2json --enable-all "$script" -o script.json
        for module in script.*.wasm; do
            expect 0 "$level" -j1 "$module" -o "$module"
            lacks stderr self-check
        done
        spectest-interp --enable-all script.json >log || fail "$script at $level: $(cat log)"
    done
done
