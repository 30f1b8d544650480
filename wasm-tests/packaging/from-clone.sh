#!/usr/bin/env bash
# Clones the last commit through a git URL, builds it, and checks its installations.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

git clone -q "file://$root" "$scratch/clone"
# Unoptimized, since this is about what is committed and installed, and compiles sooner so.
cmake -S "$scratch/clone" -B "$scratch/build" -DCMAKE_BUILD_TYPE=None -DBUILD_TESTING=OFF >/dev/null
cmake --build "$scratch/build" --parallel "$(nproc)" >/dev/null
bash "$scratch/clone/wasm-tests/packaging/install.sh" "$scratch/build/wasm-superopt"
echo "The clone builds, installs and runs."
