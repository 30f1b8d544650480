#!/usr/bin/env bash
# Lists every file of dist/ in SHA256SUMS, for `sha256sum --check`.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"

cd "$dist"
sums=$(find . -type f ! -name SHA256SUMS -printf '%P\0' | sort -z | xargs -0 -r sha256sum)
echo "$sums" >SHA256SUMS
cut -d' ' -f3- SHA256SUMS
