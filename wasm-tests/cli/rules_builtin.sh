#!/usr/bin/env bash
# The optimizer trusts its built-in rules. A small budget proves nearly all of them and refutes a
# wrong one; the few hard proofs are left to `tools/rules/rebuild.mjs prove`.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

"$tool" rules check --effort 1 >stdout || [ $? = 4 ] || fail "$(grep 'is wrong' stdout)"
has stdout '^[1-9][0-9]{3,} proved, 0 wrong, 1?[0-9]{1,2} unknown$'
