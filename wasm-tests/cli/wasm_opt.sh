#!/usr/bin/env bash
# The program under the name wasm-opt, alone and beside the real one, and the setup for it.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

superopt=$tool
real=$tests/../node_modules/.bin/wasm-opt
unset EM_BINARYEN_ROOT WASM_OPT WASM_SUPEROPT_FLAGS

# From here on PATH has no Binaryen.
mkdir plain
for name in bash cat chmod cmp cp env grep head ln ls mkdir mktemp mv node rm sed sort tr wc \
    wat2wasm wasm2wat wasm-objdump; do
    ln -s "$(type -P "$name")" plain
done
export PATH=$PWD/plain
folder="$PWD/it's a \$folder"
expect 0 setup "${folder##*/}"
lacks stdout EM_BINARYEN_ROOT
eval "$(cat stdout)"
[ "$(type -P wasm-opt)" = "$folder/bin/wasm-opt" ] || fail "setup printed $(cat stdout)"
tool=wasm-opt

cat >in.wat <<'END'
(module
  (import "env" "unused" (func $unused))
  (import "env" "used" (func $used (param i32)))
  (memory (export "memory") 1)
  (func $dead)
  (func $helper (param i32) (result i32) (i32.add (local.get 0) (i32.const 0)))
  (func $run (export "run") (param i32) (result i32)
    (call $used (call $helper (local.get 0)))
    (i32.shr_s (i32.shl (local.get 0) (i32.const 24)) (i32.const 24))))
END
wat2wasm --debug-names in.wat -o in.wasm
node - <<'END'
const fs = require('node:fs');
const sized = text => String.fromCharCode(text.length) + text;
const custom = (name, payload) => Buffer.from(`\0${sized(sized(name) + payload)}`, 'latin1');
fs.writeFileSync('marked.wasm', Buffer.concat([fs.readFileSync('in.wasm'),
  custom('sourceMappingURL', sized('in.map')), custom('external_debug_info', sized('in.debug')),
  custom('producers', '\0'), custom('target_features', `\x01+${sized('sign-ext')}`), custom('other', 'x')]));
END
works() {
    node -e 'let seen; const { run } = new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(process.argv[1])),
        { env: { used: value => { seen = value }, unused() {} } }).exports;
        assert.deepEqual([run(511), seen], [-1, 511])' "$1" || fail "$1 does not work"
}
sections() { wasm-objdump -h "$1" | sed -n 's/.*"\(.*\)"$/\1/p' | sort | tr '\n' ' '; }
text_of() { wasm2wat "$1" >text; }

# The command lines of wasm-pack, Trunk and cargo-leptos, and what people add to them.
expect 0 --version
has stdout '^wasm-opt version 132 '
like() {
    "$superopt" -q --strip-debug --remove-unused-imports "$1" in.wasm -o expected.wasm
    expect 0 "${@:2}"
    same out.wasm expected.wasm
    lacks stderr .
    rm out.wasm
}
like -Os in.wasm -o out.wasm -O
works expected.wasm
like -Oz --output=out.wasm -Oz in.wasm --enable-reference-types
cp in.wasm out.wasm
like -Oz -Oz --enable-bulk-memory --enable-nontrapping-float-to-int out.wasm -o out.wasm
like -O3 -O4 --flatten --rereloop -O3 -O0 --fast-math -aimfs 5 --enable-strings -all in.wasm -o=out.wasm
like -O1 --remove-unused-module-elements -o out.wasm <in.wasm
cp in.wat text.txt
like -O1 -O1 text.txt -o out.wasm
WASM_SUPEROPT_FLAGS=' -O0  --effort 5' like -O0 -Oz in.wasm -o out.wasm
WASM_SUPEROPT_FLAGS=-Oz like -O0 in.wasm -o out.wasm
"$superopt" wasm-opt -O1 in.wasm -o out.wasm
works out.wasm
expect 0 --vacuum --dce in.wasm -o out.wasm
text_of out.wasm
has text unused
lacks text i32.add
expect 0 -O -g --no-inline=run in.wasm -o out.wasm
works out.wasm

# Output goes where the real one's goes, and is text only with -S.
expect 0 -O1 in.wasm -o expected.wasm
expect 0 -O1 in.wasm -o out.wat
same out.wat expected.wasm
for pipe in - /dev/stdout; do
    wasm-opt -O1 in.wasm -o "$pipe" | cat >piped.wasm
    same piped.wasm expected.wasm
done
expect 0 -O1 -S in.wasm -o out.wasm
has out.wasm '^\(module'
expect 0 -O1 in.wasm
lacks stdout .
has stderr 'no output file'

for flags in "-O1 -g" "-g --strip-producers" "-O1 -g --strip-target-features"; do
    read -ra words <<<"$flags"
    "$real" "${words[@]}" marked.wasm -o theirs.wasm
    expect 0 "${words[@]}" marked.wasm -o out.wasm
    [ "$(sections out.wasm)" = "$(sections theirs.wasm)" ] || fail "$flags left $(sections out.wasm)"
done
has stderr 'keeps external_debug_info, as wasm-opt does, but its file describes the old code'
text_of out.wasm
has text i32.extend8_s
expect 0 -O1 marked.wasm -o out.wasm
[ "$(sections out.wasm)" = "other producers target_features " ] || fail "-O1 left $(sections out.wasm)"
expect 0 -O1 -g --strip-debug marked.wasm -o out.wasm
[ "$(sections out.wasm)" = "name other producers target_features " ] || fail "$(sections out.wasm)"

# A symbol map describes the output, even where that has no names.
expect 0 --print-function-map in.wasm
same stdout <("$real" -q --print-function-map in.wasm)
expect 0 --symbolmap expected.wasm
same stdout <("$real" -q --symbolmap expected.wasm)
printf '0:used\n1:run\n' >expected.symbols
expect 0 --symbolmap=out.symbols -Oz --converge in.wasm -o out.wasm
same out.symbols expected.symbols
works out.wasm
expect 0 -O1 --symbolmap --pass-arg=symbolmap@other.symbols in.wasm -o out.wasm
same other.symbols expected.symbols

# Nothing is ignored, and nothing is written, where the real one is needed and missing.
cp -r "$tests/../examples/wasm-opt-shim" script
mkdir copy
cp "$superopt" copy/wasm-opt
refuses() {
    expect "$1" "${@:3}" in.wasm -o refused.wasm
    has stderr "$2"
    [ ! -e refused.wasm ] || fail "${*:3} wrote a module"
}
PATH=$PATH:$PWD/copy:$PWD/script refuses 1 '--asyncify needs the real wasm-opt' -O1 --asyncify
WASM_OPT=$folder/bin/wasm-opt refuses 1 '--print needs the real wasm-opt' --print
refuses 2 'unknown option --vacum.*did you mean --vacuum' -O1 --vacum
refuses 2 'goes into WASM_SUPEROPT_FLAGS' --prove
refuses 2 'unexpected argument' in.wasm
refuses 2 '--shrink-level takes a digit' --shrink-level x
refuses 2 '--converge takes no value' --converge=1

# Each of the real one's flags is in the table, or is a proposal.
"$real" --help | grep -oE '^  -[^ ]+' | tr -d ' ' | tr , '\n' | sort -u >flags
has flags '^--vacuum$'
while read -r flag; do
    wasm-opt "$flag" 1 </dev/null || true
done <flags >stdout 2>stderr
lacks stderr 'unknown option'

# With the real one, which notes how it was called.
mkdir -p binaryen/bin temporary
cat >binaryen/bin/wasm-opt <<END
#!/usr/bin/env bash
echo "\$*" >"$PWD/asked"
case \$1 in
--version) echo 'wasm-opt version 123 (version_123)' ;;
--from-the-future) ;;
*) exec "$real" "\$@" ;;
esac
END
printf '#!/usr/bin/env bash\necho "dis $*"; exit 7\n' >binaryen/bin/wasm-dis
chmod +x binaryen/bin/*
PATH=$PATH:$PWD/copy:$PWD/binaryen/bin expect 0 --version
has stdout '^wasm-opt version 123 '
tool=$superopt expect 0 setup "$folder" --binaryen binaryen
eval "$(cat stdout)"
[ "$EM_BINARYEN_ROOT" = "$folder" ] || fail "setup printed $(cat stdout)"
tool=wasm-superopt expect 0 setup "$folder" # again, and from within
PATH=$PWD/plain tool=$folder/bin/wasm-dis expect 7 'a b'
has stdout '^dis a b$'
rm asked
expect 0 -O1 in.wasm -o out.wasm
[ ! -e asked ] || fail "the real one ran for nothing"

TMPDIR=$PWD/temporary expect 0 -O1 --signext-lowering --enable-sign-ext --symbolmap=out.symbols \
    in.wasm -o /dev/stdout
works stdout
text_of stdout
lacks text extend8
same out.symbols expected.symbols
TMPDIR=$PWD/temporary refuses 1 . -O1 --set-globals
[ -z "$(ls temporary)" ] || fail "it left $(ls temporary)"
WASM_SUPEROPT_FLAGS=--stats expect 0 --minify-imports -ol 1 --optimize-stack-ir in.wasm -o out.wasm
has stdout '"used"|used => '
has stdout 'of code bytes lifted'
expect 0 -O1 --dealign in.wasm -o out.wasm
has asked '^-O1 --dealign in.wasm -o out.wasm$'
expect 0 --from-the-future 5 -O1 in.wasm
has stderr 'unknown here, so the real wasm-opt ran alone'
echo '(module (func (export "f") (result stringref) (string.const "text")))' >strings.wat
"$real" -q -all strings.wat -o strings.wasm
expect 0 -O1 -all strings.wasm -o out.wasm
has stderr 'strings.wasm: .*so the real wasm-opt ran alone'
WASM_OPT=absent expect 1 -O1 -all strings.wasm -o out.wasm
has stderr 'strings.wasm: at byte offset'

# A source map follows the code, whichever of the two moves it.
sed 's/^    (call .used/    ;;@ in.c:7:1\n&/' in.wat >placed.wat
"$real" placed.wat -q -o placed.wasm -osm placed.map -osu here.map
for flag in --strip-producers --signext-lowering; do
    expect 0 -O1 "$flag" placed.wasm -ism placed.map -o out.wasm -osm out.map
    has out.wasm 'sourceMappingURL.here.map'
    "$real" out.wasm -ism out.map -all --print | grep -A1 in.c:7:1 >text
    has text call
done

tool=$superopt
expect 1 setup binaryen
has stderr 'holds files that setup did not make'
for name in wasm-opt wasm-merge; do # one that it would replace, and one that it would remove
    expect 0 setup "later-$name"
    rm -f "later-$name/bin/$name"
    cp binaryen/bin/wasm-opt "later-$name/bin/$name"
    expect 1 setup "later-$name"
    has stderr "$name is a file that setup did not make"
    same binaryen/bin/wasm-opt "later-$name/bin/$name"
done
expect 1 setup new --binaryen copy
expect 0 setup "$folder" --shell powershell
has stdout "^.env:EM_BINARYEN_ROOT = '.*it''s a .folder'$"
expect 2 setup new --shell csh
[ ! -e new ] || fail "a refused setup made its folder"
