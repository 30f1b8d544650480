#!/usr/bin/env bash
# The cache on a real Redis server, and workers. Whatever fails, the bytes are those of a run alone.
# shellcheck source=wasm-tests/support/cached.sh
source "$(dirname "$0")/../support/cached.sh"

port=$(node -e 'const server = net.createServer().listen(0, "127.0.0.1", () => {
    console.log(String(server.address().port)); server.close(); })')
url=redis://:p%40ss@127.0.0.1:$port/1
redis() { REDISCLI_AUTH=p@ss redis-cli -h 127.0.0.1 -p "$port" -n 1 "$@"; }
# shellcheck disable=SC2046 # one argument for each job
trap 'kill -9 $(jobs -p) 2>/dev/null; rm -rf "$scratch"' EXIT

await() {
    for _ in {1..1200}; do
        if "$@" >/dev/null 2>&1; then return; fi
        sleep 0.05
    done
    fail "waited in vain for $*"
}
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

builds "$url" && warned_once "redis://127.0.0.1:$port/1: Connection refused"
expect 1 worker --cache "$url"
expect 2 worker --cache file
builds rediss://127.0.0.1 && warned_once 'only redis://'
builds "redis://127.0.0.1:port" && warned_once 'not of the form'

redis-server --bind 127.0.0.1 --port "$port" --requirepass p@ss --save '' >server.log &
server=$!
await redis ping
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
