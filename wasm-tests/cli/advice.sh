#!/usr/bin/env bash
# Mistakes get help, and the summary owns up to code that was passed over.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

wat2wasm "$tests/../examples/quickstart.wat" -o in.wasm

advises() {
    expect 2 "${@:2}"
    has stderr "$1"
}
advises 'unknown option --efort: did you mean --effort\?' --efort=5
advises 'did you mean --prove\?' -prove
advises 'did you mean --prove\?' --porve
advises 'did you mean --time-limit\?' --time 5
advises 'did you mean --no-cache\?' --no_cache
advises 'did you mean -Oz\?' --Oz
advises 'did you mean -Oz\?' -OZ
advises 'did you mean --version\?' -v
advises 'did you mean --enable-simd\?' --enable-smid
for mistake in --cahce=redis://:secret@host redis://:secret@host; do
    expect 2 in.wasm "$mistake"
    lacks stderr secret
done
advises 'did you mean --json\?' verify --jsno
advises 'unknown option --xyzzy$' --xyzzy
advises "it is for 'wasm-superopt instrument'" --wasi
advises 'verify does not take it' verify --prove
advises 'unknown command verfy: did you mean verify\?' verfy in.wasm in.wasm
advises 'did you mean instrument\?' instrumnet --wasi
advises 'did you mean --help\?' help
advises 'to optimize, name no command' optimise in.wasm -o out.wasm
advises 'unknown command frobnicate$' frobnicate in.wasm
advises 'the command verify must come first' -j2 verify in.wasm in.wasm
advises 'did you mean --stats=json\?' in.wasm --stats json
advises 'did you mean infer\?' rules infre
advises 'did you mean evaluate\?' in.wasm --skip-pass tails,evaluat
advises 'did you mean count_bits\?' synth in.wasm -f countbits
advises 'which -O1 leaves out' rules mine -O1 in.wasm
cp in.wasm verfy
expect 0 verfy -O0 -o out.wasm
expect 1 'redis://:secret@cache.example' -o out.wasm
has stderr 'redis://cache.example'
! grep -q secret stderr || fail 'the password was printed'
expect 1 absent -o out.wasm

advises '--dce: it is a pass of wasm-opt' in.wasm --dce
advises 'pass of wasm-opt; the nearest here is --symbol-map' --symbolmap=map
advises 'option of wasm-opt; the nearest here is -O3' -O4
"$tests/../node_modules/.bin/wasm-opt" --help >theirs
grep -oE '^  -[^ ]+' theirs | tr -d ' ' | tr , '\n' | sort -u >flags
has flags '^--vacuum$'
while read -r flag; do
    "$tool" "$flag" || true
done <flags >stdout 2>stderr
grep -v 'of wasm-opt' stderr >unexplained
lacks unexplained 'unknown (option|level)'

# These are valid, and still do what they say.
expect 0 -O0 in.wasm -o out.wasm -oz
has stderr "warning: -oz names the file 'z': did you mean -Oz\?"
has stderr "'z' is used, and 'out.wasm' is not"
same z in.wasm
expect 0 -O0 in.wasm -o3
has stderr 'did you mean -O3\?'
expect 0 -O0 in.wasm -only
has stderr 'did you mean --only\?'
expect 0 -O0 in.wasm -o -Oz
has stderr "takes '-Oz' as the name of a file"
expect 0 -q -O0 in.wasm -oout.wasm -o out.wasm --report=-page
lacks stderr .

expect 0 -O1 in.wasm --only no_such --stats=json
has stderr "warning: --only 'no_such' matches no function"
has stdout 'matches no function'
expect 0 rules mine in.wasm --only no_such
has stderr 'matches no function'
# A component, of which only the second module matches.
echo '(module (func (export "inner")))' | wat2wasm - -o inner.wasm
printf '\0asm\15\0\1\0\1\10\0asm\1\0\0\0\1%b' "\\0$(printf %o "$(wc -c <inner.wasm)")" | cat - inner.wasm >component.wasm
expect 0 -q -O1 component.wasm --only inner -o out.wasm
lacks stderr .
expect 0 -q -O1 component.wasm --only outer -o out.wasm
has stderr 'matches no function'

echo '(module (func (export "a") nop) (func (export "b") nop nop nop nop nop nop nop))' >two.wat
expect 0 -O1 two.wat --only a -o out.wasm
has stderr ', 75.0% of the code passed over, '
expect 0 -O1 two.wat -o out.wasm
lacks stderr 'passed over|only at'
