#!/usr/bin/env bash
# The archive for Windows, under Wine.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"
"$root/scripts/install-dependencies.sh" platforms
make_modules
unpack windows-x86_64

# With Microsoft's libraries from the archive, not Wine's own, and no offer to download anything.
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEPATH=Z:$scratch/wabt
export WINEDLLOVERRIDES='msvcp140,vcruntime140,vcruntime140_1=n;mscoree,mshtml,winemenubuilder.exe='
mkdir -p "$WINEPREFIX" wabt
wineserver --persistent=30 || true # it fails if one is running
wineboot >/dev/null 2>&1
"$work/windows-x86_64/tools/cc" -O1 -s "$tests/platforms/bridge.c" -o wabt/wat2wasm.exe
cp wabt/{wat2wasm,wasm2wat}.exe
tool=$scratch/windows/wasm-superopt
write_launcher "$tool" wine "$unpacked/bin/wasm-superopt.exe"

expect 0 --version
same stdout <("$native" --version)
"$native" -O1 -q loops.wasm -o wanted.wasm

# Pipes carry bytes, and names are UTF-8, with either separator.
"$tool" -O1 -q - -o - < <(cat loops.wasm) | cmp - wanted.wasm
mkdir 'папка 文件' && cp loops.wasm 'папка 文件/é😀.wasm'
expect 0 -O1 'папка 文件\é😀.wasm' -o "Z:$scratch/папка 文件/é😀.wasm"
same 'папка 文件/é😀.wasm' wanted.wasm
has stderr 'é😀'
[[ $(ls -A 'папка 文件') == é😀.wasm ]] || fail "a copy was left behind"
expect 0 -O1 loops.wasm -o NUL

# What would lose a file is refused, however it is spelt, and a failure changes nothing.
expect 2 -O1 loops.wasm -o out.wasm --report '.\LOOPS.wasm'
expect 2 -O1 loops.wasm -o new.html --report NEW.html
expect 1 -O1 loops.wasm -o 'missing\out.wasm'
has stderr 'No such file'
expect 1 -O1 wabt -o out.wasm
has stderr 'Is a directory'
cp wanted.wasm kept.wasm && head -c 100 loops.wasm >cut.wasm
expect 1 -O1 cut.wasm -o kept.wasm
same kept.wasm wanted.wasm
pattern='^(1|[[:digit:]]{1}[02468])$'
expect 0 -O1 loops.wasm --only "$pattern" -o some.wasm
lacks stderr 'matches no'
same some.wasm <("$native" -O1 -q loops.wasm --only "$pattern" -o -)

# The cache is in the user's local folder.
rm -rf "$WINEPREFIX"/drive_c/users/*/AppData/Local/wasm-superopt
(unset XDG_CACHE_HOME && expect 0 quickstart.wasm -o out.wasm)
compgen -G "$WINEPREFIX/drive_c/users/*/AppData/Local/wasm-superopt/cache.sqlite" >/dev/null ||
    fail "no cache was kept"
expect 0 quickstart.wasm -o out.wasm --cache "Z:${scratch//\//\\}\\a@b\\кэш.sqlite"
[[ -s a@b/кэш.sqlite ]] || fail "the cache is not where it was named"

(
    # shellcheck source=wasm-tests/support/redis.sh
    source "$tests/support/redis.sh"
    trap 'kill $(jobs -p)' EXIT
    start_redis
    expect 0 quickstart.wasm -o out.wasm --cache "redis://127.0.0.1:$port"
    lacks stderr warning
    has <(redis-cli -p "$port" keys '*') '^wasm-superopt:1:function:'
)

# A program may be a script, as npm installs them.
mkdir scripts && printf '@"%s" %%*\r\n' "Z:${scratch//\//\\}\\wabt\\wat2wasm.exe" >scripts/wat2wasm.cmd
WINEPATH=Z:$scratch/scripts expect 0 -O0 "$root/examples/quickstart.wat" -o text.wasm
same text.wasm <("$native" -O0 -q "$root/examples/quickstart.wat" -o -)

expect 0 setup shim
wine shim/bin/wasm-opt.exe -O1 loops.wasm -o ours.wasm
same ours.wasm <("$native" wasm-opt -O1 loops.wasm -o -)

gives_native_bytes "$tool"
# Those left out test what only Unix has: links, modes, signals, limits, scripts as programs, and
# the words of its errors.
# shellcheck disable=SC2046 # one argument for each
passes_command_tests "$tool" $(command_tests_but cache files in_place outputs redis symbol_map text wasm_opt)
