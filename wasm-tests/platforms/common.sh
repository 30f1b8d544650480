# shellcheck shell=bash
# Sourced by each test of a release, which is given a native build's binary and then any number of
# modules to try beside its own. docs/releasing.md says how to run them. Leaves in $native a command
# that runs that binary on the release's Z3, and in $modules what to optimize.
modules=()
for module in "${@:2}"; do modules+=("$(realpath "$module")"); done
# shellcheck source=scripts/release/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/release/common.sh"
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/command.sh"
build=$(dirname "$tool")
read -r -a levels <<<"${LEVELS:--O1 -O2 -O3 -Os -Oz}"

# write_launcher FILE WORD...: a script that runs the words, and then its own arguments.
write_launcher() {
    mkdir -p "$(dirname "$1")"
    printf '#!/bin/bash\nexec %s "$@"\n' "$(printf '%q ' "${@:2}")" >"$1"
    chmod 755 "$1"
}

# The release's Z3, under the name of the system's.
mkdir pinned
ln -s "$sources/z3-linux-x86_64/z3/lib/libz3.so" "pinned/$(ldd "$tool" | awk '/libz3/ { print $1 }')"
native=$scratch/native/wasm-superopt
write_launcher "$native" env LD_LIBRARY_PATH="$scratch/pinned" "$tool"

make_modules() {
    wat2wasm "$root/examples/quickstart.wat" -o quickstart.wasm
    wat2wasm "$root/bench/synthesis/naive.wat" -o naive.wasm
    clang-19 --target=wasm32 -ffreestanding -O1 -c "$root/bench/loops/loops.c" -o loops.o
    wasm-ld-19 --no-entry --export-all --allow-undefined loops.o -o loops.wasm
    modules+=("$scratch"/{quickstart,naive,loops}.wasm)
}

# unpack TARGET: leaves its archive's folder in $unpacked, at a place with an awkward name.
unpack() {
    local name=wasm-superopt-$version-$1 place="$scratch/für alle"
    (cd "$dist" && grep -F "$name." SHA256SUMS | sha256sum --check --quiet) || fail "no good $name"
    mkdir -p "$place"
    if [[ $1 == windows-* ]]; then unzip -q "$dist/$name.zip" -d "$place"; else
        tar -xf "$dist/$name.tar.gz" -C "$place"
    fi
    unpacked=$place/$name
    [[ -s $unpacked/share/doc/wasm-superopt/third-party/z3.txt ]] || fail "$name lacks licences"
}

# gives_native_bytes COMMAND...: for each module at each level, in a folder with nothing else.
gives_native_bytes() {
    local module level wanted differences=0
    ((${#modules[@]} > 0)) || fail "there is nothing to compare"
    for module in "${modules[@]}"; do
        for level in "${levels[@]}"; do
            wanted=$scratch/wanted$level-${module//\//-}
            [[ -f $wanted ]] || "$native" -q --no-cache "$level" "$module" -o "$wanted"
            rm -rf empty && mkdir empty && cp "$module" empty/in.wasm
            (cd empty && "$@" -q --no-cache "$level" in.wasm -o out.wasm)
            cmp -s empty/out.wasm "$wanted" && continue
            echo "${module##*/} $level: $(wc -c <empty/out.wasm) bytes, not the native $(wc -c <"$wanted")"
            differences=$((differences + 1))
        done
    done
    ((differences == 0)) || fail "$* gave other bytes $differences times"
    echo "The native bytes for ${#modules[@]} modules at ${levels[*]}: ${*: -1}"
}

# passes_command_tests LAUNCHER NAME...: those of wasm-tests/cli, or the ones in $COMMAND_TESTS.
passes_command_tests() {
    local name helper failed=() names=("${@:2}")
    [[ ! -v COMMAND_TESTS ]] || read -r -a names <<<"$COMMAND_TESTS"
    for helper in plant-entries bench_mutations; do
        write_launcher "${1%/*}/$helper" env LD_LIBRARY_PATH="$scratch/pinned" "$build/$helper"
    done
    for name in "${names[@]}"; do
        if bash "$tests/cli/$name.sh" "$1" >log 2>&1; then echo "cli/$name.sh passed"; else
            tail log && failed+=("$name")
        fi
    done
    ((${#failed[@]} == 0)) || fail "these tests of the command failed: ${failed[*]}"
}

# command_tests_but NAME...: prints the names of all the others.
command_tests_but() {
    basename -s .sh "$tests"/cli/*.sh | grep -vxF "$(printf '%s\n' "$@")"
}
