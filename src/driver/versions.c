/* While the latest snapshot is the saved one, its memory is `saved_memory`. */
#include "driver/versions.h"

/* Most of a draft is what went into making the snapshot. Past this, that is worth a copy. */
enum { LARGE_DRAFT_BYTES = 64 << 20 };

/* Origins are all that a snapshot shares with any but the first. */
static const module_snapshot *with_own_origins(arena *memory, const module_snapshot *snapshot) {
    uint32_t count = snapshot->wasm->functions.count;
    module_function *functions = arena_copy(memory, snapshot->functions, count * sizeof *functions);
    for (uint32_t index = 0; index < count; index++)
        VECTOR_MOVE(memory, &functions[index].origins);
    module_snapshot *copy = arena_copy(memory, snapshot, sizeof *copy);
    copy->functions = functions;
    return copy;
}

static void replace_memory(arena *memory, arena *source) {
    arena_release(memory);
    arena_adopt(memory, source);
}

void versions_advance(module_versions *versions, const module_snapshot *next) {
    if (next == versions->latest) {
        arena_release(&versions->draft);
        return;
    }
    versions->latest = next->tracks_origins ? with_own_origins(&versions->draft, next) : next;
    if (versions->draft.reserved < LARGE_DRAFT_BYTES) {
        replace_memory(&versions->latest_memory, &versions->draft);
        return;
    }
    arena_release(&versions->latest_memory);
    versions->latest_memory.failure = versions->draft.failure;
    versions->latest = snapshot_copy(&versions->latest_memory, versions->latest);
    arena_release(&versions->draft);
}

void versions_save(module_versions *versions) {
    if (versions->saved != versions->latest)
        replace_memory(&versions->saved_memory, &versions->latest_memory);
    versions->saved = versions->latest;
}

void versions_go_back(module_versions *versions) {
    arena_release(&versions->latest_memory);
    versions->latest = versions->saved;
}

void versions_end(module_versions *versions, arena *heir) {
    versions_save(versions);
    if (heir != NULL)
        arena_adopt(heir, &versions->saved_memory);
    arena_release(&versions->saved_memory);
    arena_release(&versions->draft);
}
