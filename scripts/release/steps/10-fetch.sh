#!/usr/bin/env bash
# Installs the tools, and unpacks what sources.txt lists into build-release/sources.
set -euo pipefail
# shellcheck source=scripts/release/common.sh
source "$(dirname "$0")/../common.sh"
downloads=$work/downloads

# apt with lists of its own, which take source packages from where this machine takes binary ones.
private_apt() {
    apt-get -qq -o Dir::Etc::SourceList="$work/apt/sources.list" -o Dir::Etc::SourceParts=- \
        -o Dir::State::Lists="$work/apt/lists" -o Dir::Cache="$work/apt" "$@"
}

has_source_lists=false
fetch_source_lists() {
    mkdir -p "$work/apt/lists/partial"
    # shellcheck disable=SC2016
    apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) bookworm main' \
        'Release: bookworm' 'Component: main' | sort -u >"$work/apt/sources.list"
    [[ -s $work/apt/sources.list ]] ||
        fail "apt does not know Debian 12 here: put the files of sources.txt into $downloads"
    quietly private_apt update
    has_source_lists=true
}

download() {
    local manager=$1 request=$2 file=$3 pip=(python3 -m pip download --no-deps --dest .)
    local tags=${file##*-}
    case $manager in
    debian)
        $has_source_lists || fetch_source_lists
        quietly private_apt source --download-only "$request"
        ;;
    sdist) quietly "${pip[@]}" --no-binary "${request%==*}" "$request" ;;
    wheel) quietly "${pip[@]}" --only-binary :all: --platform "${tags%%.*}" "$request" ;;
    esac
}

unpack() {
    rm -rf "$2" && mkdir -p "$2"
    case $1 in
    *.whl) unzip -q "$1" -d "$2" ;;
    *) tar -xf "$1" -C "$2" --strip-components 1 --no-same-owner ;;
    esac
}

groups=(build release)
! is_among wasm32 "$@" || command -v emcc >/dev/null || groups+=(emscripten)
"$root/scripts/install-dependencies.sh" "${groups[@]}"

mkdir -p "$downloads"
cd "$downloads"
while read -r -u 3 name manager request file hash; do
    # A row that ends in a target's name is for that target alone.
    ! is_among "${name#*-}" "${all_targets[@]}" || is_among "${name#*-}" "$@" || continue
    [[ ! -f $sources/$name/.$hash ]] || continue
    echo "$file"
    [[ -f $file ]] || download "$manager" "$request" "$file"
    sha256sum --check --status <<<"$hash  $file" ||
        fail "$downloads/$file is missing, or its hash is not the one in sources.txt"
    unpack "$file" "$sources/$name"
    touch "$sources/$name/.$hash"
done 3< <(grep -v '^#' "$root/scripts/release/sources.txt")
