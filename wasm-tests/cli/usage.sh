#!/usr/bin/env bash
# Options: their spellings, --help and --version, and exit status 2 for bad usage.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

wat2wasm "$tests/../examples/quickstart.wat" -o in.wasm

expect 0 --version
has stdout '^wasm-superopt version [0-9]+\.[0-9]+\.[0-9]+ \(Z3 [0-9.]+\)$'
expect 0 --help
has stdout '^Examples:'
has stdout '^  instrument '
has stdout '^Assumptions:'
lacks stdout 'no-prune|roundtrip|skip-pass'
cp stdout help
expect 0 --help-all
lacks stdout '.{101}'
! grep -vxFf stdout help || fail "--help-all lacks a line of --help"
bash "$tests/../scripts/man-page.sh" "$tool" >manual
# shellcheck source=share/bash-completion/completions/wasm-superopt
source "$tests/../share/bash-completion/completions/wasm-superopt"
COMP_WORDS=("$tool" --) COMP_CWORD=1
_wasm_superopt
printf '%s\n' "${COMPREPLY[@]}" >completions
sed -n 's/^OPTION([^"]*"\([^"]*\)".*/\1/p' "$tests/../src/support/options.def" >settings
has settings '^no-prune-ranges$'
while read -r name; do
    has stdout "^  (-[a-z]+, )?--$name( |$)"
    has completions "^--$name$"
    has <(tr -d "\\\\" <manual) "^fB(-[a-z]+, )?--$name( |fR)"
done <settings
expect 0 instrument --help
has stdout '^Usage: wasm-superopt instrument '

# The ways in which build tools call wasm-opt.
expect 0 -Os in.wasm -o wanted.wasm
for words in 'in.wasm -o out.wasm -O' '--output=out.wasm -Os in.wasm' '-oout.wasm -O1 -O -- in.wasm' \
    '-O --enable-bulk-memory --disable-simd -q -j2 --jobs 1 in.wasm --output out.wasm'; do
    rm -f out.wasm
    read -ra arguments <<<"$words"
    expect 0 "${arguments[@]}"
    same out.wasm wanted.wasm
done
lacks stderr .

refuses() {
    expect 2 "${@:2}"
    has stderr "$1"
    [ ! -e new.wasm ] || fail "bad usage left an output"
}
refuses 'expected in.wasm'
refuses 'name the output' in.wasm
refuses 'unexpected argument in.wasm' in.wasm in.wasm -o new.wasm
refuses 'unknown option --fast' in.wasm -o new.wasm --fast
refuses 'unknown option -qq' in.wasm -o new.wasm -qq
refuses 'unknown option --enable-magic' in.wasm -o new.wasm --enable-magic
refuses 'unknown level -O9' in.wasm -o new.wasm -O9
refuses '-o takes a value' in.wasm -o
refuses '-j takes a whole number' in.wasm -o new.wasm -j many
refuses '--quiet takes no value' in.wasm -o new.wasm --quiet=yes
refuses '--time-limit takes a number of seconds' in.wasm -o new.wasm --time-limit -1
refuses '--only takes a POSIX' in.wasm -o new.wasm --only '('
refuses '--max-growth takes' in.wasm -o new.wasm --max-growth 2kB
refuses '--skip-pass takes' in.wasm -o new.wasm --skip-pass evaluate,evaluat
refuses '--stats takes' in.wasm -o new.wasm --stats=xml
refuses 'would overwrite' in.wasm -o new.wasm --report ./in.wasm
refuses "Try 'wasm-superopt instrument --help'" instrument in.wasm -o new.wasm -O2
