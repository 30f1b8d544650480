#!/usr/bin/env bash
# A native build's whole test suite, on the Z3 of the release.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"

# Packaging would look for the Debian package that this Z3 came from.
LD_LIBRARY_PATH=$scratch/pinned ctest --test-dir "$build" --parallel "$jobs" --output-on-failure \
    --no-tests=error --exclude-regex '^packaging$'
