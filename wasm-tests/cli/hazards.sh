#!/usr/bin/env bash
# The scripts that tempt wrong rewrites, run with every module optimized. They run in V8, because
# wabt 1.0.32's interpreter takes a call just before a `try` to be inside it.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

# Not --enable-all, with which a new wabt writes compact imports.
features=(--enable-{exceptions,threads,tail-call,memory64,multi-memory,extended-const,relaxed-simd})
mkdir original
for script in "$tests"/hazards/*.wast; do
    wast2json "${features[@]}" "$script" -o "original/$(basename "$script" .wast).json"
done
for level in --roundtrip -O1 -O2 -O3 -Oz; do
    cp -r original "at$level"
    for module in "at$level"/*.wasm; do
        expect 0 "$level" -j1 --no-cache "$module" -o "$module"
        lacks stderr self-check
    done
done
node "$tests/hazards/run.mjs" ./*/*.json
