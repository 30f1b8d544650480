/* Memory that is freed all at once, and the one error path that goes with it.
 *
 * An arena never returns NULL. When memory or the arena's limit runs out, or when its user calls
 * arena_fail, control jumps to the `failure` that the arena was given:
 *
 *     if (setjmp(failure->jump) == 0) work(arena); else report(failure->message);
 */
#ifndef SUPPORT_ARENA_H
#define SUPPORT_ARENA_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    FAILURE_INPUT,    /* the input is malformed, invalid or past a documented limit */
    FAILURE_MEMORY,   /* the system refused memory */
    FAILURE_BUDGET,   /* the work is too large to be worth finishing */
    FAILURE_INTERNAL, /* a self-check failed: our fault */
} failure_kind;

#define FAILURE_NO_OFFSET SIZE_MAX

typedef struct {
    jmp_buf jump;
    failure_kind kind;
    size_t offset; /* in the input, or FAILURE_NO_OFFSET */
    char message[256];
} failure;

typedef struct arena_chunk arena_chunk;

/* Start one as `arena memory = {.failure = &failure}`. */
typedef struct {
    failure *failure;
    size_t limit; /* bytes past which allocation fails with FAILURE_BUDGET; 0 for none */
    size_t reserved;
    arena_chunk *chunk;
    arena_chunk *spare; /* rewound chunks, kept for reuse */
    size_t spare_count;
    size_t used; /* within `chunk` */
} arena;

typedef struct {
    arena_chunk *chunk;
    size_t used;
} arena_mark;

/* Returns zeroed memory for `count` items, aligned for any scalar type. */
__attribute__((returns_nonnull)) void *arena_allocate(arena *memory, size_t count, size_t size);
#define ARENA_ARRAY(memory, type, count) ((type *)arena_allocate((memory), (count), sizeof(type)))
#define ARENA_NEW(memory, type) ARENA_ARRAY(memory, type, 1)
void *arena_copy(arena *memory, const void *source, size_t size);

/* Rewinding frees everything allocated since the mark was taken. */
arena_mark arena_position(const arena *memory);
void arena_rewind(arena *memory, arena_mark mark);
void arena_release(arena *memory);
/* Takes over all that `other` holds, as if it had just been allocated here, and empties `other`. */
void arena_adopt(arena *memory, arena *other);

__attribute__((format(printf, 4, 5))) _Noreturn void
arena_fail(arena *memory, failure_kind kind, size_t offset, const char *format, ...);

#endif
