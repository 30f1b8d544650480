#!/usr/bin/env bash
# --symbol-map: the map follows the functions, and one that is left behind is pointed out.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

cat >app.wat <<'END'
(module
  (import "env" "log" (func $log (param i32)))
  (func $dead (call $log (i32.const 1)))
  (func $once (call $log (i32.const 2)))
  (func $first (export "first") (call $once) (call $log (i32.const 3)))
  (func $second (export "second") (call $log (i32.const 4))))
END
wat2wasm app.wat -o original.wasm
printf '0:log\n1:dead\n2:once\n3:first\\28int\\29\n4:ns::second(\xe9)\n' >old
printf '0:log\n1:first\\28int\\29\n2:ns::second(\xe9)\n' >new
reset() { cp original.wasm app.wasm && cp old app.js.symbols; }

reset
expect 0 -q -O1 app.wasm -o app.wasm --symbol-map app.js.symbols
lacks stderr .
same app.js.symbols new
wasm2wat app.wasm >text
has text 'export "second" \(func 2\)'
expect 0 -O1 app.wasm -o app.wasm --symbol-map app.js.symbols
same app.js.symbols new

# The input stays, and so may its map.
reset
expect 0 -q -O1 app.wasm -o out.wasm --symbol-map app.js.symbols --output-symbol-map out.symbols
lacks stderr .
same app.js.symbols old
same out.symbols new
expect 0 -O0 app.wasm -o out.wasm --symbol-map - --output-symbol-map out.symbols <old
same out.symbols old
expect 0 -O1 app.wasm -o out.wasm --symbol-map app.js.symbols
has stderr 'app.js.symbols now describes the output and no longer app.wasm'
same app.js.symbols new
expect 1 -O1 app.wasm -o again.wasm --symbol-map app.js.symbols
has stderr 'app.js.symbols: this symbol map is of another module.*lists 3 functions, and the module has 5'
[ ! -e again.wasm ] || fail "a refused run wrote a module"

# As Windows saves it.
sed 's/$/\r/' old | iconv -f latin1 -t UTF-16 >saved
expect 0 -O1 app.wasm -o out.wasm --symbol-map saved
same saved <(sed 's/$/\r/' new | iconv -f latin1 -t UTF-8)

reset
printf '0:log\nab:minified\n' >malformed
printf '\0asm\15\0\1\0' >component.wasm
fails() {
    expect "$1" -O1 "${@:3}"
    has stderr "$2"
    same app.js.symbols old
    same app.wasm original.wasm
}
fails 1 'malformed: line 2 is not INDEX:NAME' app.wasm -o app.wasm --symbol-map malformed
fails 1 'absent: cannot read' app.wasm -o app.wasm --symbol-map absent
printf '\xff\xfe0\0:\0\x3d\xd8' >halved
fails 1 'halved: cannot read UTF-16' app.wasm -o app.wasm --symbol-map halved
fails 1 'this is a component' component.wasm -o out.wasm --symbol-map app.js.symbols
fails 2 'needs -o' app.wasm -S --symbol-map app.js.symbols
fails 2 'needs --symbol-map' app.wasm -o app.wasm --output-symbol-map app.js.symbols
fails 2 'needs --output-symbol-map' app.wasm -o app.wasm --symbol-map - <old
head -c 4096 <(yes) | cat app.wasm <(printf '\0\x81\x20\0') - >large.wasm
(ulimit -f 2 && fails 1 'app.wasm: cannot write' large.wasm -o app.wasm --symbol-map app.js.symbols)

# Without the option.
warns_of() {
    expect 0 -q -O1 "${@:2}"
    has stderr "warning: functions have new indices, so $1 does not fit"
}
warns_of app.js.symbols app.wasm -o out.wasm
warns_of app.js.symbols original.wasm -o app.wasm
same app.js.symbols old
reset
for flag in --keep-function-indices -O0; do
    expect 0 -q -O1 app.wasm -o out.wasm $flag
    lacks stderr .
done
mkdir site
cp original.wasm site/dotnet.native.1a2b.wasm
cp new site/dotnet.other.js.symbols
cp malformed site/dotnet.native.1a2b.wasm.js.symbols
mkfifo site/dotnet.symbols
expect 0 -q -O1 site/dotnet.native.1a2b.wasm -o site/result.wasm
lacks stderr .
cp old site/dotnet.native.3c4d.js.symbols
warns_of site/dotnet.native.3c4d.js.symbols site/dotnet.native.1a2b.wasm -o site/result.wasm
