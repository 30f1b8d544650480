#!/usr/bin/env bash
# The text format, however it was saved and whichever wabt is installed.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

cat >clean.wat <<'WAT'
;; café, and the words (ref null any) and try_table in a comment
(module
  (import "m" "a" (func)) ;; two of one type, which a new wabt would group
  (import "m" "b" (func)) (; (ref (; nested ;) any) ;)
  (table funcref (elem 0 1))
  (memory 1)
  (data (i32.const 0) "é😀 \" ref ;;")
  (func (export "f") (result i32)
    i32.const 1))
WAT
expect 0 -O0 clean.wat -o clean.wasm
wasm-validate --disable-bulk-memory --disable-reference-types clean.wasm || fail "it gained a feature"
[ "$(head -c 999 clean.wasm | wasm2wat - | grep -c import)" = 2 ] || fail "it lost an import"

mark=$'\xef\xbb\xbf'
ways=("tr '\n' '\r'" "sed 's/\$/\r/'" "sed 's/\$/\r\r/'" "head -c -1" "sed '1s/^/$mark/'"
    "sed '1,2s/^/$mark/'" "cat - <(printf '\032')" "sed '1s/é/\xe9/'" "iconv -f UTF-8 -t UTF-16"
    "iconv -f UTF-8 -t UTF-16LE" "tr '\n' '\r' | iconv -f UTF-8 -t UTF-16BE")
sed 's/i32.const 1/i32.cnost 1/' clean.wat >typo.wat
for way in "${ways[@]}"; do
    eval "$way" <clean.wat >saved.wat
    expect 0 -O0 saved.wat -o saved.wasm
    same saved.wasm clean.wasm
    cp saved.wat saved.txt
    expect 1 saved.txt -o saved.wasm
    has stderr 'WebAssembly text where a binary was expected'
    eval "$way" <typo.wat >saved.wat
    expect 1 -O0 saved.wat -o saved.wasm
    has stderr 'wat2wasm failed: 9:5: .*i32.cnost'
done

printf '\377\376\0\0a\0s\0m\0\1\0' >redirected.wasm
expect 1 redirected.wasm -o out.wasm
has stderr 'saved as UTF-16'

# Each of these is either read and written as wasm-tools would, or blamed on wabt's age.
wasm_tools() {
    (cd "$tests" && node --input-type=module -e "
        import fs from 'node:fs';
        import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
        for (const name of process.argv.slice(1))
          fs.writeFileSync(name + '.wasm', await parse(fs.readFileSync(name, 'utf8')));" "$@")
}
newer=('(type (func)) (func (param (ref 0)))' '(type (func)) (func unreachable call_ref 0)'
    '(type (func)) (func ref.null 0 drop)'
    '(func (param structref i32))' '(func i32.const 0 ref.i31 drop)' '(rec (type (func)))'
    '(type (array i8))' '(func try_table end)' '(table (export "t") i64 1 funcref)'
    '(func unreachable i64.mul_wide_u unreachable)' '(memory 1 (pagesize 1))'
    '(import "m" (item "a" (func)) (item "b" (func)))')
for index in "${!newer[@]}"; do echo "(module ${newer[index]})" >"newer$index.wat"; done
wasm_tools "$PWD"/newer*.wat
too_old="wabt $(wat2wasm --version) is too old for this module"
for text in newer*.wat; do
    if "$tool" -O0 --strip-debug "$text" -o out.wasm 2>stderr; then
        same out.wasm "$text.wasm"
    else
        has stderr "$too_old, which uses [a-zG6]"
    fi
    if "$tool" -O0 -S "$text.wasm" -o out.wat 2>stderr; then
        wasm_tools "$PWD/out.wat"
        # wabt prints a group of imports one by one.
        grep -q item "$text" || same out.wat.wasm "$text.wasm"
    else
        has stderr "$too_old"
    fi
done
