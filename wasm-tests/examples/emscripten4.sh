#!/usr/bin/env bash
# Emscripten 4 through EM_BINARYEN_ROOT. The first run also builds its system libraries.
# shellcheck source=wasm-tests/examples/toolchains.sh
source "$(dirname "$0")/toolchains.sh"

fetch emscripten-4.0.9 emscripten=4.0.9
fetch binaryen-121 binaryen=121 # the one that comes with it is too old for it
PATH=$toolchains/emscripten-4.0.9/bin:$PATH
unset NODE_PATH
export EM_BINARYEN_ROOT=$toolchains/binaryen-121 EMCC_CFLAGS=-Wno-version-check
cp "$tests"/examples/emscripten/* .

emcc -Os primes.c -o plain.js
eval "$(wasm-superopt setup "$scratch/stand in")"

build() {
    echo "emcc $*"
    emcc "$@"
    was_optimized
}
prints() { [ "$("$node" "$1")" = "$2" ] || fail "$1 does not print '$2'"; }

# At -O2 one call of wasm-opt writes the module; above it the last is another, or wasm-metadce.
for flags in -O2 "-Oz -sWASM=0" "-O3 -sDECLARE_ASM_MODULE_EXPORTS=0" -Os; do
    read -ra words <<<"$flags"
    build "${words[@]}" primes.c -o app.js
    counts_primes "$node" app.js
done
smaller app.wasm plain.wasm
wc -c plain.wasm app.wasm

build -Os -sSINGLE_FILE primes.c -o single.js
[ ! -e single.wasm ] || fail "the module is not embedded"
counts_primes "$node" single.js
grep -qFf <(base64 -w0 app.wasm | tail -c 400) single.js || fail "it embeds another module"

for flag in -fwasm-exceptions -fexceptions; do
    build -O2 "$flag" exceptions.cpp -o app.js
    prints app.js "caught 42 after 5 frames"
done
build -O2 -pthread -sPTHREAD_POOL_SIZE=2 -sEXIT_RUNTIME threads.cpp -o app.js
prints app.js "total 1001000"
build -O3 -sASYNCIFY sleep.cpp -o app.js
prints app.js "slept to 13"

# Each kind of debug data must lead from V8's report of a trap back to the source.
find_trap() {
    "$node" app.js >trace 2>&1 && fail "app.js did not trap"
    read -r index offset < <(sed -n 's/^ *at .*wasm-function\[\([0-9]*\)\]:\(0x[0-9a-f]*\).*/\1 \2/p' trace)
}
line=$(grep -n __builtin_trap trap.cpp | cut -d: -f1)

build -O3 --emit-symbol-map trap.cpp -o app.js
find_trap
has app.js.symbols "^$index:checked$"

build -O2 -gsource-map trap.cpp -o app.js
find_trap
"$node" -p "const found = new (require('node:module').SourceMap)(
    JSON.parse(fs.readFileSync('app.wasm.map'))).findEntry(0, $offset);
    found.originalSource + ':' + (found.originalLine + 1)" >place
has place "trap.cpp:$line$"
has app.wasm 'sourceMappingURL.app.wasm.map'

build -O2 -gseparate-dwarf -Wno-limited-postlink-optimizations trap.cpp -o app.js
find_trap
code=$(wasm-objdump -h app.wasm | sed -n 's/^ *Code start=\(0x[0-9a-f]*\).*/\1/p')
llvm-symbolizer --obj=app.wasm.debug.wasm $((offset - code)) >place
has place "trap.cpp:$line:"
has app.wasm external_debug_info
