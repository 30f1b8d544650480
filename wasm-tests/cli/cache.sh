#!/usr/bin/env bash
# The cache in a file: it saves work, and nothing that befalls it changes a byte of the output.
# shellcheck source=wasm-tests/support/cached.sh
source "$(dirname "$0")/../support/cached.sh"

sql() { node --no-warnings -e 'new (require("node:sqlite").DatabaseSync)(process.argv[1]).exec(process.argv[2])' "$@"; }

[ ! -e .cache ] || fail "--no-cache made a cache"
unset WASM_SUPEROPT_CACHE
expect 0 in.wasm -o out.wasm -O1
expect 0 cache stats
has stdout "^$XDG_CACHE_HOME/wasm-superopt/cache.sqlite"
has stdout '^functions +22'
expect 0 cache clear
expect 0 cache stats --json
has stdout '"format": 1, "functions": 0, "fragments": 0'
expect 2 cache empty

builds deep/er/cache && quietly
counter_is functions_cached 0
builds deep/er/cache && quietly
counter_is functions_cached 22
counter_is solver_queries 0
cp deep/er/cache good

# Other options are other keys. An edit costs the function and its callers, which see into it.
expect 0 in.wasm -o out.wasm --effort 2 --stats=json --cache deep/er/cache
counter_is functions_cached 0
write_module edited.wasm 20 41
expect 0 edited.wasm -o warm.wasm --effort 1 --stats=json --cache deep/er/cache
counter_is functions_cached 20
expect 0 edited.wasm -o cold.wasm --effort 1 --no-cache
same warm.wasm cold.wasm

# A large callee counts by its summary alone, even under --prove.
write_caller() {
    {
        echo "(module (import \"env\" \"log\" (func \$log (param i32)))"
        echo "  (func \$large (export \"large\") (param i32) (result i32) (call \$log (i32.const $2))"
        for ((index = 0; index < 300; index++)); do echo "(call \$log (i32.const $index))"; done
        echo "    (i32.shr_u (local.get 0) (i32.const $3)))"
        echo "  (func (export \"caller\") (result i32) (i32.and (call \$large (i32.const -1)) (i32.const 255))))"
    } | wat2wasm - -o "$1"
}
write_caller first.wasm 1 24 && write_caller same_summary.wasm 2 24 && write_caller other_summary.wasm 1 23
for flag in -O1 --prove; do
    for module in first:0 same_summary:1 other_summary:0; do
        expect 0 "${module%:*}.wasm" -o warm.wasm "$flag" --stats=json --cache summaries
        counter_is functions_cached "${module#*:}"
        expect 0 "${module%:*}.wasm" -o cold.wasm "$flag" --no-cache
        same warm.wasm cold.wasm
    done
done

# Without the functions, the searches are still known.
cp good fragments && sql fragments 'DELETE FROM entries WHERE kind = 0'
builds fragments
counter_is functions_cached 0
counter_is synth_searches 0

cp good swapped && sql swapped 'UPDATE entries SET value = (SELECT max(value) FROM entries WHERE kind = 0)'
builds swapped

cp good corrupt && dd if=/dev/zero of=corrupt bs=1 seek=100 count=6000 conv=notrunc status=none
builds corrupt && warned_once 'malformed'
expect 0 cache clear --cache corrupt
builds corrupt && quietly

# What is not this release's cache is left as it is.
echo 'a precious text, long enough to have been the header of a database if it had wished to be one, and more' >text
sql foreign 'CREATE TABLE entries(precious)'
cp good later && sql later 'PRAGMA user_version = 2'
for file in text:'not a database' foreign:"another program's" later:'later release'; do
    cp "${file%:*}" before
    builds "${file%:*}" && warned_once "${file#*:}"
    expect 1 cache clear --cache "${file%:*}"
    same "${file%:*}" before
done

builds text/cache && warned_once 'unable to open'

# Byte 18 of the header makes SQLite take a file as read-only, for root as well.
cp good readonly && sql readonly 'DELETE FROM entries WHERE kind = 0 AND id > 0'
printf '\x03' | dd of=readonly bs=1 seek=18 conv=notrunc status=none
builds readonly && warned_once 'readonly'
[ "$(counter functions_cached)" -gt 0 ] || fail "a read-only cache was not read"

# In a read-only folder SQLite cannot make its log. Root has to give up a privilege to notice.
folder='odd?name #100%'
mkdir "$folder" && cp good "$folder/cache" && chmod a-w "$folder/cache" "$folder"
unprivileged=()
[ "$(id -u)" != 0 ] || unprivileged=(setpriv --bounding-set=-dac_override --inh-caps=-dac_override)
"${unprivileged[@]}" "$tool" in.wasm -o out.wasm --effort 1 --stats=json --cache "$folder/cache" >stdout
chmod u+w "$folder"
same out.wasm plain.wasm
[ "$(counter functions_cached)" -gt 0 ] || fail "a cache in a read-only folder was not read"
[ "$(ls "$folder")" = cache ] || fail "the folder was writable"

# Beside a file that it may not write, a reader could make a log and not remove it.
mkdir visited && cp good visited/cache && chmod a-w visited/cache
as_user() { "${unprivileged[@]}" "$tool" "$@" >stdout 2>stderr; }
as_user in.wasm -o out.wasm --effort 1 --stats=json --cache visited/cache
counter_is functions_cached 22
as_user cache stats --cache visited/cache
has stdout '^functions +22'
[ "$(ls visited)" = cache ] || fail "a reader left $(ls visited)"

# The owner clears away what such a reader has left, but not a log that is in use.
chmod u+w visited/cache
mkfifo hold
node --no-warnings -e 'globalThis.open = new (require("node:sqlite").DatabaseSync)("visited/cache");
    open.exec("SELECT count(*) FROM entries"); console.log("open"); setInterval(() => {}, 1000)' >hold &
read -r <hold
chmod a-w visited/cache-*
as_user edited.wasm -o out.wasm --effort 1 --cache visited/cache -q && warned_once readonly
[ -e visited/cache-shm ] || fail "a log in use was removed"
{ kill -9 $! && wait $!; } 2>/dev/null || true
as_user edited.wasm -o out.wasm --effort 1 --cache visited/cache -q && quietly
[ "$(ls visited)" = cache ] || fail "the owner left $(ls visited)"

# A path is taken byte for byte.
mkdir names
for name in josé 缓存 $'latin\xe9' 'a b' '%41' 'a?mode=ro' 'a#b' "it's" :memory: file:a 'a&b=c' $'line\nbreak'; do
    (cd names && "$tool" ../in.wasm -o ../out.wasm -q -O1 --cache "$name" 2>../stderr) && quietly
    [ -f "names/$name" ] || fail "no cache named $name, only $(ls names)"
    expect 0 cache stats --cache "/$PWD/names/$name"
    has stdout '^functions +22'
    rm "names/$name"
done
rmdir names
HOME=$PWD/josé XDG_CACHE_HOME='' expect 0 in.wasm -o out.wasm -q -O1 && quietly
[ -f josé/.cache/wasm-superopt/cache.sqlite ] || fail "no cache in the home folder"
# shellcheck disable=SC2088 # as a CI system would pass it
HOME=$PWD/josé builds '~/named' && quietly
[ -f josé/named ] || fail "the tilde was not the home folder"
builds josé && warned_once 'it is a folder'
builds hold && warned_once 'not a regular file'

cp good locked && sql locked 'DELETE FROM entries'
coproc node --no-warnings -e 'new (require("node:sqlite").DatabaseSync)("locked").exec("BEGIN IMMEDIATE");
    console.log("held"); process.stdin.resume()'
read -r -u "${COPROC[0]}"
builds locked && warned_once 'locked'
kill "$COPROC_PID"

(ulimit -f 8 && builds full && warned_once 'went on without the cache')

# Killed at each of the first writes to the file and its log, and at some later ones.
killed=0
for write in 1 2 3 5 8 12 16 20 24 28; do
    rm -f killed*
    strace -f -o /dev/null -e "inject=pwrite64:signal=KILL:when=$write" \
        "$tool" in.wasm -o out.wasm -q -j1 --effort 1 --cache killed 2>/dev/null || killed=$((killed + 1))
    builds killed && quietly
done 2>/dev/null
[ "$killed" -ge 5 ] || fail "only $killed runs were killed"

for process in {1..8}; do
    "$tool" in.wasm -o "$process.wasm" -q --effort 1 --cache shared 2>"$process.log" &
    processes+=($!)
done
for process in {1..8}; do
    wait "${processes[process - 1]}"
    same "$process.wasm" plain.wasm
    [ ! -s "$process.log" ] || fail "$(cat "$process.log")"
done
builds shared
counter_is functions_cached 22

# The entries used longest ago go first.
cp good large
sql large 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300)
    INSERT INTO entries SELECT i, 0, 0, zeroblob(10000) FROM n'
expect 0 edited.wasm -o out.wasm --effort 1 --cache large --cache-size 1
[ "$(stat -c %s large)" -le 1100000 ] || fail "the cache has $(stat -c %s large) bytes"
builds large
counter_is functions_cached 22
