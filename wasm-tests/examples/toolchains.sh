# shellcheck shell=bash
# Sourced by the tests that build with current toolchains, which it fetches on first use.
toolchains=${XDG_CACHE_HOME:-$HOME/.cache}/wasm-superopt-tests
# shellcheck source=wasm-tests/examples/example.sh
source "$(dirname "${BASH_SOURCE[0]}")/example.sh"

# fetch NAME PACKAGE...: installs packages of conda-forge into $toolchains/NAME.
fetch() {
    [ ! -s "$toolchains/$1/conda-meta/history" ] || return 0
    XDG_CACHE_HOME=${toolchains%/*} "${MICROMAMBA:-micromamba}" create -q -y -p "$toolchains/$1" \
        -c conda-forge "${@:2}" || fail "micromamba could not install ${*:2}"
}

# The optimizer leaves this page behind, which shows that it ran.
report=$scratch/report.html
export WASM_SUPEROPT_FLAGS="--effort 10 -j1 --report $report"
was_optimized() { rm "$report" 2>/dev/null || fail "the optimizer did not run"; }
