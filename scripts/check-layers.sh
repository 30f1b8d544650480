#!/usr/bin/env bash
# Checks that each folder of src includes only itself and the folders before it in this list, that
# only the solver includes Z3, and that only support/system and cli/system know one operating system
# from another. docs/architecture.md says what each folder is for.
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

# refuse CAUSE REGEX [EXCEPTION]: no line outside the system layer may match, but for the exception.
refuse() {
    grep -rnE --include='*.[ch]' --exclude-dir=system "$2" . | grep -vE "${3:-^$}" |
        sed "s|^\./\([^:]*:[0-9]*\):.*|src/\1: $1|" | { ! grep .; } || is_portable=false
}

# The headers of ISO C that hide no system, POSIX threads, and the libraries. Without a system's
# header or macro, its calls do not compile.
headers='assert|ctype|errno|fenv|float|inttypes|limits|math|pthread|setjmp|std[a-z]+|strings?|time'
headers+='|arm_neon|cpuid|immintrin|sanitizer/asan_interface'
headers+='|brotli/[a-z]+|hiredis/hiredis|jansson|sqlite3|xxhash|z3|zlib'
call() { echo "(^|[^a-z_>.])($1)\\("; }

is_portable=true
set +o pipefail
refuse 'a system header belongs in a system folder' '^#include <' "<($headers)\.h>"
refuse 'a system is asked for in a system folder' '\b(_WIN32|__APPLE__|__linux__|__EMSCRIPTEN__)\b'
refuse 'not every system has this call' \
    "$(call 'strsep|strndup|memmem|memrchr|stpcpy|getline|v?asprintf|mkstemp|mkdtemp|realpath|setenv|popen|system|rename|open_memstream|fmemopen')"
refuse 'the order of equal items would differ between systems: use sort_items' "$(call qsort)"
refuse 'long has 32 bits on some systems' \
    '(^ *|[(,] *|const |unsigned )long (int )?[a-z_]+( =|[;,)])|\((unsigned )?long\)' 'long long'
# Inference only ranks its guesses by these, and proves the one that it takes.
refuse 'the last bit of this function differs between systems' \
    "$(call '(log|log2|log10|log1p|exp|exp2|pow|cbrt|hypot|sin|cos|tan|tanh|fma)[fl]?')" '^\./cli/infer/'
refuse 'random numbers would differ between systems' "$(call 'rand|random|drand48')"
$is_portable
echo "Nothing outside the system folders depends on a system."
