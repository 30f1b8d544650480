#!/usr/bin/env bash
# The optimizer trusts its built-in rules, so every one is proved here at every width.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

"$tool" rules check >stdout || fail "$(cat stdout)"
has stdout '^[1-9][0-9]{2,} proved, 0 wrong, 0 unknown$'
