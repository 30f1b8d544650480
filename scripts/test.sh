#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh build test
cmake -S . -B build >/dev/null
cmake --build build --parallel "$(nproc)"
cd build
exec ctest --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"
