#!/usr/bin/env bash
# The cache on a real Redis server, and workers. Whatever fails, the bytes are those of a run alone.
# shellcheck source=wasm-tests/support/cached.sh
source "$(dirname "$0")/../support/cached.sh"
# shellcheck source=wasm-tests/support/redis.sh
source "$tests/support/redis.sh"

url=redis://:p%40ss@127.0.0.1:$port/1
redis() { REDISCLI_AUTH=p@ss redis-cli -h 127.0.0.1 -p "$port" -n 1 "$@"; }

# step_until PROCESS CONDITION...: lets it run a moment at a time, and leaves it stopped.
step_until() {
    for _ in {1..5000}; do
        kill -STOP "$1"
        if "${@:2}"; then return; fi
        kill -CONT "$1"
        sleep 0.002
    done
    fail "never saw ${*:2}"
}
forget_results() { redis keys 'wasm-superopt:1:[fc]*' | sed 's/^/del /' | redis >/dev/null; }
holds_job() { [ "$(redis xpending "$(stream)" workers | head -1)" != 0 ]; }
has_name() { [ -n "$(redis keys "wasm-superopt:1:$1:*")" ]; }
stream() { redis keys 'wasm-superopt:1:jobs:*'; }
is_drained() { [ "$(redis xlen "$(stream)")" = 0 ]; }

# A server without AUTH quotes the command back.
start_redis --rename-command AUTH ''
builds "redis://:secret@127.0.0.1:$port" && warned_once 'does not take this user and password'
lacks stderr secret
kill $! && wait $!

builds "$url" && warned_once "redis://127.0.0.1:$port/1: Connection refused"
expect 1 worker --cache "$url"
expect 2 worker --cache file

start_redis --requirepass p@ss --unixsocket "$PWD/socket"
server=$!
builds "rediss://127.0.0.1:$port" && warned_once 'only redis://'
builds "redis://127.0.0.1:${port}x" && warned_once 'not of the form'

# However an address is written, it is no file's name, and its password is in no message.
names=$(ls -A)
for place in "REDIS://:secret@127.0.0.1:$port" " redis://:secret@127.0.0.1:$port" "127.0.0.1:$port" \
    ":secret@127.0.0.1:$port" "redis://127.0.0.1:$port?password=secret" "rediss://:secret@127.0.0.1:$port" \
    "redis:/:secret@127.0.0.1:$port" "127.0.0.1:$port,password=secret" "unix://$PWD/socket?password=secret"; do
    builds "$place" --report report.html && warned_once 'went on without the cache'
    cat stdout stderr report.html >said
    for words in 'cache stats' 'cache clear' worker; do
        # shellcheck disable=SC2086 # a command and its action
        WASM_SUPEROPT_CACHE=$place expect 1 $words
        cat stdout stderr >>said
    done
    expect 2 cache "$place"
    cat stderr >>said
    lacks said secret
done
rm said report.html
[ "$(ls -A)" = "$names" ] || fail "an address became a file: $(ls -A)"

redis set bystander 1 >/dev/null

builds "redis://:secret@127.0.0.1:$port" && warned_once WRONGPASS
lacks stderr secret
builds "$url" && quietly
counter_is functions_queued 0
builds "redis://default:p%40ss@127.0.0.1:$port/1" && quietly
[ "$(counter functions_cached)" -ge 20 ] || fail "only $(counter functions_cached) functions were shared"
expect 0 cache stats --cache "$url"
has stdout '^functions +22'
lacks stdout p%40ss

recalls() {
    builds "$1" && quietly
    [ "$(counter functions_cached)" -ge 20 ] || fail "only $(counter functions_cached) functions came from $1"
}
recalls $' REDIS://:p@ss@127.0.0.1:'"$port"$'/1\r'
recalls ":p@ss@127.0.0.1:$port/1"
recalls "redis://127.0.0.1:$port?password=p@ss&db=1"

# A server that takes no writes is still read: by such a user, as a replica, and when it is full.
redis acl setuser reader on '>word' '~*' +get +select >/dev/null
recalls "redis://reader:word@127.0.0.1:$port/1"
write_module edited.wasm 20 41
misses_some() {
    expect 0 edited.wasm -o out.wasm --effort 1 --stats=json --cache "$1"
    [ "$(counter functions_cached)" -ge 18 ] || fail "only $(counter functions_cached) functions came from $1"
}
misses_some "redis://reader:word@127.0.0.1:$port/1" && quietly
redis replicaof 127.0.0.1 "$port" >/dev/null # of itself, so that it keeps what it has
misses_some "$url" && quietly
redis replicaof no one >/dev/null
redis config set maxmemory 1 >/dev/null
misses_some "$url" && warned_once 'takes no new results \(OOM'
redis config set maxmemory 0 >/dev/null

# A worker that may not read the queue says so.
redis acl setuser limited on '>word' '~*' +@all -xreadgroup >/dev/null
expect 1 worker --cache "redis://limited:word@127.0.0.1:$port/2" --idle-exit 1
has stderr NOPERM

# Well-formed entries with the wrong code, and then with none at all.
redis keys 'wasm-superopt:1:function:*' | sed 's/.*://' | "$(dirname "$tool")/plant-entries" "$url"
builds "$url" && quietly
counter_is functions_cached 0
counter_is cache_rejects 22
for name in $(redis keys 'wasm-superopt:1:function:*'); do echo "set $name rubbish"; done | redis >/dev/null
builds "$url"
counter_is functions_cached 0

# With a worker that is gone but not yet missed, the client offers its jobs and does them itself.
write_module in.wasm 300 40
expect 0 in.wasm -o plain.wasm --effort 1 --no-cache
expect 0 cache clear --cache "$url"
[ "$(redis keys '*')" = bystander ] || fail "clear left $(redis keys '*')"
expect 0 worker --cache "$url" --idle-exit 0.1
builds "$url" && quietly
counter_is functions_queued 302
[ "$(redis ttl "$(stream)")" -gt 0 ] || fail "the stream of jobs never expires"

# With the client's results gone, the jobs are to do. The first worker dies with one in hand.
forget_results
"$tool" worker --cache "$url" 2>first.log &
step_until $! holds_job
kill -9 $!
"$tool" worker --cache "$url" --reclaim-after 0.01 2>second.log &
await is_drained
expect 0 cache stats --cache "$url"
has stdout '^functions +302'
holds_job && fail "a job was never claimed again"
builds "$url" && quietly
[ "$(counter functions_cached)" -ge 300 ] || fail "the workers' results were not used"

# A job that is deleted while a worker holds it. Redis 6.2 leaves that for the workers to clear.
redis >/dev/null <<END
multi
xadd $(stream) 9999999999999-0 parcel gone
xreadgroup group workers departed streams $(stream) >
xdel $(stream) 9999999999999-0
exec
END
holds_none() { ! holds_job; }
await holds_none

# Side by side with a live worker, and then with the server going away in the middle.
forget_results
builds "$url" -j1 && quietly
await is_drained
forget_results
"$tool" in.wasm -o out.wasm -q -j1 --effort 1 --cache "$url" 2>stderr &
step_until $! has_name claim
kill -9 "$server"
kill -CONT $!
wait $!
same out.wasm plain.wasm
warned_once 'went on without the cache'
await grep -q 'trying again' second.log
