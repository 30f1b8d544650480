#!/usr/bin/env bash
# Functions at the size limits go through, those past them are refused, and those that would take
# too much work get less of it.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

# module NAME LOCALS CODE: one exported function (i32) -> i32. CODE is JavaScript for its bytes.
module() {
    node --input-type=module - >"$1" <<END
const leb = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...leb(n >> 7)]);
const times = (n, make) => Array.from({ length: n }, (_, i) => make(i)).flat();
const sized = (bytes) => leb(bytes.length).concat(bytes);
const body = [1, ...leb($2), 0x7f].concat($3, 0x0b);
const head = [0, 97, 115, 109, 1, 0, 0, 0, 1, 6, 1, 0x60, 1, 0x7f, 1, 0x7f, 3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 0];
process.stdout.write(Buffer.from(head.concat(10, sized([1].concat(sized(body))))));
END
}

# Each result comes with a hash of the arguments that the import was called with.
results() {
    node -e 'let seen = 0;
        const ext = (x) => (seen = (Math.imul(seen, 31) + x) | 0, Math.imul(x, 77) >> 1);
        const { f } = new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(process.argv[1])), { env: { ext } }).exports;
        console.log([0, 1, 2, 777, -1].map((x) => [f(x), seen]).join())' "$1"
}

# shape NAME N: makes NAME.wasm.
shape() {
    node "$tests/support/shapes.mjs" "$1" "$2" >shape.wat
    wat2wasm --enable-exceptions shape.wat -o "$1.wasm"
}

goes_through() {
    expect 0 "$@" -o out.wasm --stats=json
    counter_is failed_self_checks 0
    counter_is functions_over_budget 0
    counter_is functions_fallen_back 0
    counter_is body_bytes_lifted "$(counter body_bytes)"
    [ "$(results "$1")" = "$(results out.wasm)" ] || fail "$* changed the results"
}

# 100,000 nested blocks, every hundredth of which is left by a branch on the parameter.
module nested.wasm 1 '[times(1e5, () => [2, 0x40]),
    times(1e5, (i) => (i % 100 ? [0x0b] : [0x20, 0, 0x41, i % 61, 0x46, 0x0d, 0, 0x20, 1, 0x20, 0, 0x6a, 0x21, 1, 0x0b])),
    0x20, 1].flat()'
goes_through nested.wasm -O2

# 50,000 locals with the parameter, each made from the one before and all live at the end.
module locals.wasm 49999 '[times(49999, (i) => [0x20, ...leb(i), 0x20, 0, 0x6c, 0x41, 1 + (i % 61), 0x73, 0x21, ...leb(i + 1)]),
    0x20, 0, times(49999, (i) => [0x20, ...leb(i + 1), 0x6a])].flat()'
goes_through locals.wasm -O2

module too-many.wasm 50000 '[0x20, 0]'
expect 1 too-many.wasm -o refused.wasm
has stderr 'at byte offset .*50,?000'
module too-long.wasm 1 'new Array(7654321).fill(1).concat(0x20, 0)'
expect 1 too-long.wasm -o refused.wasm
has stderr 'at byte offset .*7,?654,?321'
[ ! -e refused.wasm ] || fail "a refused input left an output"

# Values times blocks is far past any budget in each of these.
for name in cleanups many_locals locals_in_loop; do
    shape $name 4000
    goes_through $name.wasm -O1 --skip-pass download-check
    counter_is functions_changed 1
done
shape one_exit 4000
goes_through one_exit.wasm -O1

shape if_chain 3000
goes_through if_chain.wasm -O1
quick=$(counter output_bytes)
goes_through if_chain.wasm -O3 --effort 10
[ "$(counter output_bytes)" -le $((quick * 102 / 100)) ] || fail "-O3 is far behind -O1"

# Synthesis stops at its budget for a function, of some 4 million ticks and the search that passes it.
shape hashes 60
goes_through hashes.wasm -Oz --no-cache
counter_is synth_budgets_spent 1
[ "$(counter synth_ticks)" -le 40000000 ] || fail "synthesis took $(counter synth_ticks) ticks"

# Too large for any level but -O1, whose result it gets: proved, and from a cache too.
module huge.wasm 1 '[0x20, 0, 0x41, 0, 0x6a].concat(new Array(1100000).fill(1))'
goes_through huge.wasm -O1 --no-cache
mv out.wasm quick.wasm
for flags in -O2 -O3 -Os -Oz '-O2 --prove'; do
    for cached in 0 1; do
        read -ra words <<<"$flags"
        expect 0 huge.wasm "${words[@]}" --cache fallback.cache -o out.wasm --stats=json
        same quick.wasm out.wasm
        counter_is functions_fallen_back 1
        counter_is body_bytes_fallen_back "$(counter body_bytes)"
        counter_is functions_over_budget 0
        [[ $flags != *--prove ]] || counter_is proved 1
        [ $cached = 0 ] || { counter_is functions_cached 1 && counter_is functions_relifted 0; }
    done
done
goes_through huge.wasm -O2 --effort 200

# Threads that would not fit in the address space. A sanitizer's own maps do not fit either.
shape many_functions 64
if (ulimit -v 2000000 && "$tool" --version) >/dev/null 2>&1; then
    expect 0 many_functions.wasm -O1 -j 1 --no-cache -o alone.wasm
    (
        ulimit -v 2000000
        expect 0 many_functions.wasm -O1 -j 32 --no-cache -o crowded.wasm
    )
    lacks stderr memory
    same alone.wasm crowded.wasm
fi
