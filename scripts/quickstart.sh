#!/usr/bin/env bash
# Installs what is missing, builds build/wasm-superopt, and optimizes the example or your module.
# Usage: quickstart.sh [in.wasm [-o out.wasm] [OPTIONS]]
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tool=$root/build/wasm-superopt

"$root/scripts/install-dependencies.sh" build
echo "Building $tool"
cmake -S "$root" -B "$root/build" --log-level=ERROR >/dev/null
cmake --build "$root/build" --target wasm-superopt --parallel "$(nproc)"

if (($# == 0)); then
    echo "Optimizing $root/examples/quickstart.wat:"
    "$tool" "$root/examples/quickstart.wat" -S
    echo "For a module of your own: $tool in.wasm -o out.wasm"
elif [[ $1 == -* || " $* " == *" -o"* || " $* " == *" --output"[\ =]* ]]; then
    "$tool" "$@"
else
    "$tool" "$@" -o "${1%.wa*}.opt.wasm"
    echo "Wrote ${1%.wa*}.opt.wasm"
fi
