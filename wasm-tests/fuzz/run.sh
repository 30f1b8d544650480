#!/usr/bin/env bash
# Builds one libFuzzer target in build-fuzz, makes its seeds, and runs it for some seconds of CPU.
# Usage: wasm-tests/fuzz/run.sh TARGET [SECONDS] [LIBFUZZER_OPTION...]
set -euo pipefail
cd "$(dirname "$0")/../.."

target=${1-} seconds=${2-600}
if [ ! -f "wasm-tests/fuzz/$target.c" ]; then
    echo "Name a target: $(basename -s .c wasm-tests/fuzz/*.c | xargs)" >&2
    exit 2
fi
scripts/install-dependencies.sh build test fuzz
cmake -S . -B build-fuzz -DCMAKE_C_COMPILER=clang-19 -DWASM_SUPEROPT_FUZZ=ON >/dev/null
cmake --build build-fuzz --parallel "$(nproc)" --target wasm-superopt "fuzz-$target" >/dev/null

inputs=$PWD/build-fuzz/inputs/$target
mkdir -p "$inputs"
bash wasm-tests/fuzz/seeds.sh build-fuzz/wasm-superopt "$target" "$inputs"

UBSAN_OPTIONS=print_stacktrace=1 "build-fuzz/fuzz-$target" "$inputs" \
    -artifact_prefix="build-fuzz/$target-" -timeout=60 -print_final_stats=1 "${@:3}" &
fuzzer=$!
trap 'kill "$fuzzer" 2>/dev/null || true' EXIT
# libFuzzer's own limit is on the clock, which says little on a busy machine.
while used=$(ps -o cputimes= -p "$fuzzer"); do
    ((used < seconds)) || kill -USR1 "$fuzzer" 2>/dev/null || true
    sleep 2
done
wait "$fuzzer"
