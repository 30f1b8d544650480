/* A bump allocator over a list of chunks. Under AddressSanitizer the space between allocations is
 * poisoned, so that an overrun is found as it would be with malloc. */
#include "support/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef __has_feature
#define __has_feature(feature) 0 /* NOLINT(bugprone-reserved-identifier) */
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
enum { GUARD_BYTES = 16 };
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
enum { GUARD_BYTES = 0 };
#endif

enum { CHUNK_BYTES = 256 * 1024, ALIGNMENT = 16, MOST_SPARES = 32 };

struct arena_chunk {
    arena_chunk *previous;
    size_t size;
    _Alignas(ALIGNMENT) unsigned char bytes[];
};

void arena_fail(arena *memory, failure_kind kind, size_t offset, const char *format, ...) {
    failure *target = memory->failure;
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    (void)vsnprintf(target->message, sizeof target->message, format, arguments);
    va_end(arguments);
    target->kind = kind;
    target->offset = offset;
    longjmp(target->jump, 1);
}

static void add_chunk(arena *memory, size_t needed) {
    size_t size = needed > CHUNK_BYTES ? needed : CHUNK_BYTES;
    if (memory->limit != 0 && memory->reserved + size > memory->limit)
        arena_fail(memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "over the memory budget");
    arena_chunk *chunk = memory->spare;
    if (chunk != NULL && size == CHUNK_BYTES) {
        memory->spare = chunk->previous;
        memory->spare_count--;
    } else {
        chunk = size > CHUNK_BYTES ? calloc(1, sizeof *chunk + size) : malloc(sizeof *chunk + size);
    }
    if (chunk == NULL)
        arena_fail(memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
    chunk->previous = memory->chunk;
    chunk->size = size;
    ASAN_POISON_MEMORY_REGION(chunk->bytes, size);
    memory->chunk = chunk;
    memory->used = 0;
    memory->reserved += size;
}

void *arena_allocate(arena *memory, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        arena_fail(memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
    size_t padded = (bytes + GUARD_BYTES + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    bool is_new = memory->chunk == NULL || padded > memory->chunk->size - memory->used;
    if (is_new)
        add_chunk(memory, padded);
    unsigned char *start = memory->chunk->bytes + memory->used;
    memory->used += padded;
    ASAN_UNPOISON_MEMORY_REGION(start, bytes);
    /* A chunk of its own comes zeroed, and its pages take no memory until they are written. */
    return is_new && padded > CHUNK_BYTES ? start : memset(start, 0, bytes);
}

void *arena_copy(arena *memory, const void *source, size_t size) {
    void *copy = arena_allocate(memory, size, 1);
    return size == 0 ? copy : memcpy(copy, source, size);
}

arena_mark arena_position(const arena *memory) {
    return (arena_mark){memory->chunk, memory->used};
}

void arena_rewind(arena *memory, arena_mark mark) {
    while (memory->chunk != mark.chunk) {
        arena_chunk *chunk = memory->chunk;
        memory->chunk = chunk->previous;
        memory->reserved -= chunk->size;
        if (chunk->size == CHUNK_BYTES && memory->spare_count < MOST_SPARES) {
            ASAN_POISON_MEMORY_REGION(chunk->bytes, chunk->size);
            chunk->previous = memory->spare;
            memory->spare = chunk;
            memory->spare_count++;
        } else {
            free(chunk);
        }
    }
    memory->used = mark.used;
    if (mark.chunk != NULL)
        ASAN_POISON_MEMORY_REGION(mark.chunk->bytes + mark.used, mark.chunk->size - mark.used);
}

void arena_release(arena *memory) {
    arena_rewind(memory, (arena_mark){NULL, 0});
    while (memory->spare != NULL) {
        arena_chunk *chunk = memory->spare;
        memory->spare = chunk->previous;
        free(chunk);
    }
    memory->spare_count = 0;
}

void arena_adopt(arena *memory, arena *other) {
    if (other->chunk != NULL) {
        arena_chunk *oldest = other->chunk;
        while (oldest->previous != NULL)
            oldest = oldest->previous;
        oldest->previous = memory->chunk;
        memory->chunk = other->chunk;
        memory->used = other->used;
        memory->reserved += other->reserved;
    }
    other->chunk = NULL;
    other->reserved = 0;
    arena_release(other);
}
