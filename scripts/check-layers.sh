#!/usr/bin/env bash
# Checks that each folder of src includes only itself and the folders before it in this list, and
# that only the solver includes Z3. docs/architecture.md says what each is for.
set -euo pipefail
cd "$(dirname "$0")/../src"

layers='support wasm solver verify graph facts emit cost module rules synth drive
        passes/function passes/module cache debug profile driver api cli'

grep -rnE --include='*.[ch]' '^#include ("[a-z_]+/|<z3)' . | LAYERS=$layers awk -F'[:"<]' '
    function rank_of(path,    rank) {
        for (rank = 1; rank in names; rank++)
            if (index(path, names[rank] "/") == 1) return rank
        return 0
    }
    function refuse(cause) { print "src/" file ":" $2 ": " cause; failed = 1 }
    BEGIN { split(ENVIRON["LAYERS"], names, /[ \n]+/) }
    { file = substr($1, 3); own = rank_of(file) }
    own == 0 { refuse("its folder is not in the list of layers"); next }
    $4 ~ /^z3/ { if (names[own] != "solver") refuse("only the solver may include Z3"); next }
    rank_of($4) > own { refuse(names[own] " may not include " $4) }
    END { exit failed }'
echo "Every include in src points the right way."
