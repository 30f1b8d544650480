#!/bin/bash
# Usage: hackers-delight.sh WASM_SUPEROPT [EFFORT [PROBLEM...]]
# Runs `synth` on each naive specification. A problem is solved if, within 60 s of CPU time, the
# proved program is no larger than the textbook's.
set -euo pipefail

here=$(dirname "${BASH_SOURCE[0]}")
tool=$1
effort=${2:-100}
problems=("${@:3}")
[ ${#problems[@]} -gt 0 ] || problems=(p{1..25})
output=$(mktemp)
trap 'rm -f "$output"' EXIT

bytes_after() { sed -n "s/^;; $1: \([0-9]*\) bytes.*/\1/p"; }

TIMEFORMAT=%1U
solved=0
row='%-8s %6s %9s %6s %8s  %-10s  %s\n'
# shellcheck disable=SC2059 # the format is ours
printf "$row" problem naive textbook found seconds exhaustive solved
for problem in "${problems[@]}"; do
    textbook=$("$tool" synth "$here/textbook.wat" -f "$problem" --effort 0 |
        bytes_after 'the function as given')
    seconds=$({ time (
        ulimit -t 60
        "$tool" synth "$here/naive.wat" -f "$problem" --effort "$effort" --traps-never-happen \
            >"$output" 2>&1
    ); } 2>&1 | tail -n 1) || true
    found=$(bytes_after 'found and proved' <"$output")
    verdict=no
    if [ -n "$found" ] && [ "$found" -le "$textbook" ]; then
        verdict=yes
        solved=$((solved + 1))
    fi
    # shellcheck disable=SC2059
    printf "$row" "$problem" "$(bytes_after 'the function as given' <"$output")" "$textbook" \
        "${found:--}" "$seconds" "$(sed -n 's/^;; exhaustive.*: //p' "$output")" "$verdict"
done
echo "solved $solved of ${#problems[@]}"
