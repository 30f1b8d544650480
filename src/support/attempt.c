/* Swaps an arena's failure for the length of one call. */
#include "support/attempt.h"

bool attempt_run(arena *memory, failure *caught, void (*work)(void *), void *context) {
    failure *outer = memory->failure;
    memory->failure = caught;
    if (setjmp(caught->jump) != 0) {
        memory->failure = outer;
        return false;
    }
    work(context);
    memory->failure = outer;
    return true;
}

bool attempt_reading(arena *memory, failure *caught, void (*work)(void *), void *context) {
    if (attempt_run(memory, caught, work, context))
        return true;
    if (caught->kind != FAILURE_INPUT)
        attempt_pass_on(memory, caught);
    return false;
}

void attempt_pass_on(arena *memory, const failure *caught) {
    arena_fail(memory, caught->kind, caught->offset, "%s", caught->message);
}
