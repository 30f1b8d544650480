# shellcheck shell=bash
# Sourced after command.sh by whatever needs a Redis server of its own. Leaves a free loopback port
# in $port, and ends every job in the background when the script does.
port=$(node -e 'const server = net.createServer().listen(0, "127.0.0.1", () => {
    console.log(String(server.address().port)); server.close(); })')
# shellcheck disable=SC2046,SC2154 # one argument for each job; command.sh sets $scratch
trap 'kill -9 $(jobs -p) 2>/dev/null || true; rm -rf "$scratch"' EXIT

await() {
    for _ in {1..1200}; do
        if "$@" >/dev/null 2>&1; then return; fi
        sleep 0.05
    done
    fail "waited in vain for $*"
}

# start_redis OPTION...: returns once the server listens, with its process in $!.
# shellcheck disable=SC2120 # the options may be left out
start_redis() {
    rm -f server.log
    redis-server --bind 127.0.0.1 --port "$port" --save '' "$@" >server.log &
    await grep -q 'Ready to accept' server.log
}
