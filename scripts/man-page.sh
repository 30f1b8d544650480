#!/usr/bin/env bash
# Prints the man page of the given wasm-superopt binary, made from its --help-all.
set -euo pipefail
tool=$1

as_roff() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/^[.']/\\\\\\&&/" | awk '
        /^Usage: / { sub(/^Usage: /, ""); print ".B " $0; getline; sub(/^ +/, ""); print ".RS\n" $0 "\n.RE"; next }
        /^(Other commands.*|[A-Z][a-z]*( [a-z]+)?( [a-z]+)?):$/ && !/^Examples:/ { print ".PP\n" $0; listing = 1; next }
        /^$/ { print ".fi\n.PP"; listing = literal = 0; next }
        listing && /^   / { sub(/^ +/, ""); print; next }
        listing { sub(/^ +/, ""); sub(/  +/, "\\fR\n\\\\\\&"); print ".TP\n\\fB" $0; next }
        ($0 ~ /^ /) != literal + 0 { literal = !literal; print (literal ? ".nf" : ".fi") }
        { print }
        END { print ".fi" }'
}

echo ".TH WASM-SUPEROPT 1 \"\" \"wasm-superopt $("$tool" --version | cut -d' ' -f3)\""
printf '%s\n' '.SH NAME' 'wasm-superopt \- WebAssembly superoptimizer' '.SH DESCRIPTION'
"$tool" --help-all | as_roff
"$tool" --help | sed -n '/^Other commands/,/^$/s/^  \([a-z-]*\)  .*/\1/p' | grep . | while read -r name; do
    echo ".SH ${name^^}"
    "$tool" "$name" --help-all | as_roff
done
printf '%s\n' '.SH SEE ALSO' '.BR wasm-opt (1),' '.BR wat2wasm (1)'
