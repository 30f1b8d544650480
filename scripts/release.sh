#!/usr/bin/env bash
# Builds every artifact of a release into dist/, on Debian 12 for x86-64. It publishes nothing.
# Usage: release.sh [--targets NAME,...] [--steps NAME,...]
# Each file in release/steps is a step; docs/releasing.md describes them and the targets.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/release/common.sh"

step_name() { basename "$1" .sh | cut -d- -f2-; }

all_steps=()
for file in "$root"/scripts/release/steps/*.sh; do all_steps+=("$(step_name "$file")"); done
targets=("${all_targets[@]}") steps=("${all_steps[@]}")

usage() {
    echo "Usage: release.sh [--targets NAME,...] [--steps NAME,...]"
    echo "Targets: ${all_targets[*]}"
    echo "Steps: ${all_steps[*]}"
}

while (($# > 0)); do
    case $1,${2:+given} in
    --targets,given) IFS=, read -r -a targets <<<"$2" ;;
    --steps,given) IFS=, read -r -a steps <<<"$2" ;;
    --help,*) usage && exit ;;
    *) usage >&2 && exit 2 ;;
    esac
    shift 2
done
for name in "${targets[@]}"; do is_among "$name" "${all_targets[@]}" || { usage >&2 && exit 2; }; done
for name in "${steps[@]}"; do is_among "$name" "${all_steps[@]}" || { usage >&2 && exit 2; }; done

mkdir -p "$work" "$dist"
for file in "$root"/scripts/release/steps/*.sh; do
    is_among "$(step_name "$file")" "${steps[@]}" || continue
    echo "== $(step_name "$file")"
    bash "$file" "${targets[@]}"
done
