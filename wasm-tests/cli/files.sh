#!/usr/bin/env bash
# Input and output: streams, text, bad input, and failures that must leave an existing output whole.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

cp "$tests/../examples/quickstart.wat" in.wat
wat2wasm --debug-names in.wat -o in.wasm

expect 0 -O0 in.wasm -o copy.wasm
same copy.wasm in.wasm
expect 0 -O1 in.wasm -o wanted.wasm
has stderr '^in.wasm: [0-9]+ -> [0-9]+ bytes \(-'
lacks stderr optimizing # progress is for terminals

expect 0 -O1 - -o - --stats <in.wasm
same stdout wanted.wasm
has stderr '100.00% +of code bytes lifted'
expect 0 -O1 in.wat -o from-text.wasm
same from-text.wasm wanted.wasm
iconv -t UTF-16 in.wat >wide.wat
expect 0 -O1 wide.wat -o from-text.wasm
same from-text.wasm wanted.wasm
expect 0 -O1 in.wasm -S
has stdout '\(export "count_bits"'
cp stdout printed.wat
expect 0 -O1 in.wasm -o out.wat
same out.wat printed.wat

# In place, through a link, keeping the permissions.
awkward=$'a $(touch injected) \e[31m;.wasm'
cp in.wasm "$awkward" && chmod 750 "$awkward" && ln -s "$awkward" link.wasm
expect 0 -O1 "$awkward" -o link.wasm
same "$awkward" wanted.wasm
[[ -L link.wasm && $(stat -c %a "$awkward") == 750 && ! -e injected ]] || fail "the file changed kind"
lacks stderr $'\e'

cp in.wasm out.wasm
fails() {
    expect 1 "${@:2}"
    has stderr "$1"
    same out.wasm in.wasm
}
head -c 60 in.wasm >cut.wasm
echo '(module (func (result i32)))' >invalid.wat
echo '(module (fun))' >malformed.wat
fails 'absent.wasm: cannot read: No such file' absent.wasm -o out.wasm
fails '\.: cannot read: Is a directory' . -o out.wasm
fails 'cut.wasm: at byte offset [0-9]+ ' cut.wasm -o out.wasm
fails 'invalid.wat: at byte offset' invalid.wat -o out.wasm
fails 'malformed.wat: wat2wasm failed: 1:10' malformed.wat -o out.wasm
fails 'absent/out.wasm: cannot write: No such file' in.wasm -o absent/out.wasm
truncate -s $((1024 * 1024 * 1024 + 1)) huge.wasm
fails 'huge.wasm: larger than the limit of 1 GiB' huge.wasm -o out.wasm
status=0
env PATH=/nowhere "$tool" in.wat -o out.wasm 2>stderr || status=$?
((status == 1)) || fail "without wabt the status is $status"
has stderr 'cannot run wat2wasm.*package wabt'

# A disk that fills up halfway, as a limit on the size of files makes it.
printf '(module (memory 1) (data (i32.const 0) "%08192d"))' 0 | wat2wasm - -o large.wasm
(ulimit -f 4 && fails 'out.wasm: cannot write: File too large' large.wasm -o out.wasm)
[ -z "$(find . -name '.wasm-superopt-*')" ] || fail "a temporary file was left"

# Killed at any moment, it leaves the old output or the new one.
head -c 4000000 /dev/zero | cat large.wasm <(printf '\0\x80\x92\xf4\x01') - >larger.wasm
for delay in 0.002 0.005 0.008 0.012 0.016 0.022 0.03 0.05; do
    cp in.wasm out.wasm
    timeout --foreground -s KILL "$delay" "$tool" -q -O0 larger.wasm -o out.wasm || true
    cmp -s out.wasm in.wasm || same out.wasm larger.wasm
done
expect 0 -O0 larger.wasm -o out.wasm

printf '\0asm\15\0\1\0' >component.wasm
expect 1 -S component.wasm
has stderr 'component.wasm: a component can be written only as binary'
