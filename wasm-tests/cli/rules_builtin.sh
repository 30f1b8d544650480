#!/usr/bin/env bash
# The optimizer trusts its built-in rules, and `rules check` proves them all in a few minutes. Here a
# small budget proves most of the written ones and would refute a wrong one. Of the enumerated rules,
# which were proved as they were found, every tenth is proved again.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

builtin=$tests/../src/rules/builtin
awk 'NR <= 2 || NR % 10 == 0' "$builtin/generated/enumerated.rules" >sample.rules
"$tool" rules check sample.rules >stdout || fail "$(cat stdout)"
has stdout '^[1-9][0-9]{2,} proved, 0 wrong, 0 unknown$'

"$tool" rules check --effort 1 "$builtin"/*.rules "$builtin/generated/mined.rules" >stdout ||
    [ $? = 4 ] || fail "$(grep 'is wrong' stdout)"
has stdout '^[1-9][0-9]{3,} proved, 0 wrong, 1?[0-9]{1,2} unknown$'
