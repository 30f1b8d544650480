#!/usr/bin/env bash
# No file is lost: outputs that collide, links, descriptors, owners, read-only folders and mounts.
# Every link, node and mount that is written to is the test's own, in its own folder.
# shellcheck source=wasm-tests/support/command.sh
source "$(dirname "$0")/../support/command.sh"

echo '(module (func (export "f") (result i32) (i32.add (i32.const 1) (i32.const 2))))' >in.wat
wat2wasm in.wat -o in.wasm
expect 0 -O1 in.wasm -o wanted.wasm
printf '(module (memory 1) (data (i32.const 0) "%065000d"))' 0 | wat2wasm - -o large.wasm
tr 0 1 <large.wasm >changed.wasm
echo '{"version":3,"sources":[],"names":[],"mappings":""}' >in.map
echo '(version 1)' >in.rules
echo 'counts' >in.profile
echo '0:f' >in.symbols
cp in.wasm other.wasm
mkdir folder
ln -s .. folder/up
ln -s new.wasm to-new
ln in.rules hard.rules

snapshot() { cksum in.* other.wasm; }
before=$(snapshot)
loses() {
    expect 2 -O1 "${@:2}"
    has stderr "would overwrite the $1 in "
    [[ $(snapshot) == "$before" && ! -e new.wasm ]] || fail "a file changed"
}
loses module --report other.wasm in.wasm # as from --report *.wasm
loses module --report in.wat in.wasm
loses module in.wasm -o new.wasm -ism in.map -osm other.wasm
loses module in.wasm -o new.wasm --symbol-map in.symbols --output-symbol-map other.wasm
for spelling in ./new.wasm "$PWD/new.wasm" folder/../new.wasm folder/up/new.wasm to-new; do
    loses module in.wasm -o "$spelling" -ism in.map -osm new.wasm
    loses module in.wasm -o new.wasm --report "$spelling"
done
loses module in.wasm -o - --report -
loses 'source map' in.wasm -ism in.map -o in.map
loses 'source map' in.wasm -ism in.map -osm new.map -o new.wasm --report ./new.map
loses 'symbol map' in.wasm --symbol-map in.symbols -o in.symbols
loses 'symbol map' in.wasm --symbol-map in.symbols -o new.wasm --report in.symbols
loses profile in.wasm --profile in.profile -o in.profile
# shellcheck disable=SC2094 # the mistake under test
loses profile in.wasm --profile - -o in.profile <in.profile
loses rules in.wasm --rules in.rules --report hard.rules
loses cache in.wasm --cache new.wasm -o new.wasm
loses cache in.wasm --cache store --report store-wal
for words in 'mine -o other.wasm in.wasm' 'infer -o other.wasm in.rules' 'mine in.wat -o in.wat' \
    'mine in.wasm --rules in.rules -o in.rules' 'mine in.wasm --profile in.profile -o in.profile'; do
    read -ra arguments <<<"$words"
    expect 2 rules "${arguments[@]}"
    has stderr 'would overwrite'
done
expect 0 -O1 in.wasm --cache other.wasm -o out.wasm
expect 1 cache clear --cache other.wasm
[ "$(snapshot)" = "$before" ] || fail "a file changed"
expect 2 -O1 - --rules - -o new.wasm <in.rules
has stderr 'only one input can be -'

# Each command finds out before its work, and so before it reads its input.
for words in '-O1' instrument 'rules infer' 'rules mine'; do
    read -ra arguments <<<"$words"
    expect 1 "${arguments[@]}" absent.in -o absent/out
    has stderr 'absent/out: cannot write'
done

# Symbolic links are followed, whether or not anything is at their end.
ln -s ../to-new folder/chain
(umask 027 && expect 0 -O1 in.wasm -o folder/chain)
[[ -L folder/chain && -L to-new && $(stat -c %a new.wasm) == 640 ]] || fail "a link was replaced"
same new.wasm wanted.wasm
ln -s loop loop
ln -s absent/file astray
expect 1 -O1 in.wasm -o loop
expect 1 -O1 in.wasm -o astray
[[ -L loop && -L astray ]] || fail "a link was replaced"

# Another name of the same file, such as a backup or a build cache's, keeps the old bytes.
cp in.wasm first.wasm && ln first.wasm second.wasm && chmod 444 first.wasm
expect 0 -O1 first.wasm -o first.wasm
same first.wasm wanted.wasm
same second.wasm in.wasm
[ "$(stat -c %a first.wasm)" = 444 ] || fail "the mode changed"

mkfifo pipe
cat pipe >piped &
expect 0 -O1 in.wasm -o pipe
wait $!
same piped wanted.wasm
[ -p pipe ] || fail "the pipe was replaced"

# Links to descriptors, which the test has opened on its own files.
ln -s /proc/self/fd/1 to-output
ln -s /proc/self/fd/7 to-seven
ln -s "/proc/$$/fd/7" to-parent
"$tool" -O1 in.wasm -o to-output --stats 2>stderr | cat >piped
same piped wanted.wasm
has stderr 'bytes of input'
echo earlier >log
"$tool" -q -O1 in.wasm -o to-output >>log
same log <(echo earlier && cat wanted.wasm)
{ echo earlier && "$tool" -q -O1 in.wasm -o to-output && echo later; } >log
same log <(echo earlier && cat wanted.wasm && echo later)
echo earlier >log
exec 7>>log
expect 0 -O1 in.wasm -o to-seven
expect 0 -O1 in.wasm -o to-parent
same log <(echo earlier && cat wanted.wasm wanted.wasm)
cp large.wasm held.wasm
exec 7<>held.wasm
rm held.wasm
expect 0 -O1 in.wasm -o to-seven
same - wanted.wasm <&7
exec 7>&-
expect 1 -O1 in.wasm -o to-seven
expect 2 -O1 in.wasm -o - --report to-output
[[ -L to-output && -L to-seven && -L to-parent ]] || fail "a link was replaced"
expect 0 -O1 in.wasm --report - --stats
lacks stdout '^ +[0-9]+  bytes of input'

# One output that fails keeps the others from changing.
echo old >page.html
cp in.wasm out.wasm
(ulimit -f 32 && expect 1 -O0 large.wasm -o out.wasm --report page.html -ism in.map -osm fresh.map)
has stderr 'out.wasm: cannot write: File too large'
[[ $(cat page.html) == old && ! -e fresh.map ]] || fail "a failed run changed an output"
(ulimit -f 1 && ! "$tool" --help >help 2>stderr) || fail "a failure to print went unnoticed"

# Root may write anywhere, so another user stands in for it.
cp "$tool" program
chmod 755 . program
chmod 644 in.wasm large.wasm changed.wasm
as_user() {
    local user=()
    ((EUID != 0)) || user=(setpriv --reuid=4711 --regid=4711 --clear-groups)
    "${user[@]}" ./program -q --no-cache "$@" 2>stderr
}
mkdir locked
cp in.wasm locked/open.wasm && cp in.wasm locked/shut.wasm
chmod 666 locked/open.wasm && chmod 444 locked/shut.wasm && chmod 555 locked
(ulimit -f 32 && ! as_user -O0 large.wasm -o locked/open.wasm) || fail "the limit was passed"
has stderr 'File too large'
same locked/open.wasm in.wasm
as_user -O0 large.wasm -o locked/open.wasm || fail "$(cat stderr)"
same locked/open.wasm large.wasm
(ulimit -f 32 && ! as_user -O0 changed.wasm -o locked/open.wasm) || fail "the limit was passed"
has stderr 'File too large'
same locked/open.wasm large.wasm
as_user -O1 in.wasm -o locked/open.wasm || fail "$(cat stderr)"
same locked/open.wasm wanted.wasm
as_user absent.wasm -o locked/shut.wasm && fail "a read-only file was written"
has stderr 'shut.wasm: cannot write: Permission denied'
chmod 755 locked

if ((EUID == 0)); then
    cp in.wasm owned.wasm && chown 4711:4712 owned.wasm && chmod 640 owned.wasm
    expect 0 -O1 owned.wasm -o owned.wasm
    [ "$(stat -c %u:%g:%a owned.wasm)" = 4711:4712:640 ] || fail "root took the file"
    for mode in 777 1777; do
        mkdir -m $mode $mode && cp in.wasm $mode/theirs.wasm && chmod 666 $mode/theirs.wasm
        as_user -O1 in.wasm -o $mode/theirs.wasm || fail "$(cat stderr)"
        same $mode/theirs.wasm wanted.wasm
        [ "$(stat -c %u $mode/theirs.wasm)" = 0 ] || fail "a user took the file"
    done
else
    echo "not root: owners are not tested"
fi

if mknod full c 1 7 2>stderr && mknod null c 1 3 && head -c 0 null; then
    expect 1 -O1 in.wasm -o full --report page.html
    has stderr 'full: cannot write: No space left'
    [ "$(cat page.html)" = old ] || fail "a failed run changed the report"
    expect 0 -O1 in.wasm -o null --report null
    expect 2 -O1 in.wasm -o null --symbol-map in.symbols
    [[ -c full && -c null ]] || fail "a device was replaced"
else
    echo "no device can be made: devices are not tested"
fi

with_mounts() {
    mkdir small
    mount -t tmpfs -o size=16k none small
    cp in.wasm small/source.wasm
    touch mounted.wasm frozen.wasm
    mount --bind small/source.wasm mounted.wasm
    expect 0 -O1 mounted.wasm -o mounted.wasm
    same small/source.wasm wanted.wasm
    for output in mounted.wasm small/source.wasm; do
        expect 1 -O0 large.wasm -o $output --report page.html -ism in.map -osm fresh.map
        has stderr 'No space left'
        same small/source.wasm wanted.wasm
        [[ $(cat page.html) == old && ! -e fresh.map ]] || fail "a failed run changed an output"
    done
    mount --bind -o ro small/source.wasm frozen.wasm
    expect 1 -O0 in.wasm -o frozen.wasm
    has stderr 'Read-only file system'
    [ "$(ls -A small)" = source.wasm ] || fail "a temporary file was left"
}
if unshare --map-root-user --mount mount -t tmpfs none folder 2>stderr; then
    unshare --map-root-user --mount bash -euc "$(declare -f with_mounts expect same has fail); with_mounts"
else
    echo "no mount namespace: mounts are not tested"
fi
[ -z "$(find . -name '.wasm-superopt-*')" ] || fail "a temporary file was left"
