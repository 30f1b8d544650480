/* Stands in for file.c in a build without SQLite. */
#include "cache/backend.h"
#include "cache/file.h"

static const char cause[] = "this build has no SQLite";

cache_backend *sqlite_backend_open(const char *path, uint64_t size_limit) {
    (void)path, (void)size_limit;
    return cache_backend_failed(cause);
}

cache_totals file_cache_measure(arena *memory, const char *path) {
    (void)path;
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s", cause);
}

void file_cache_clear(arena *memory, const char *path) {
    file_cache_measure(memory, path);
}
