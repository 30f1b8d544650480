/* The GC heap as terms, and what is done to a program beforehand so that objects which one side no
 * longer makes, and checks that types decide, do not stand in the way. */
#ifndef VERIFY_HEAP_H
#define VERIFY_HEAP_H

#include "verify/checker.h"

/* The result of an instruction that reads an object or tests a type, whose trap it raises;
 * TERM_NONE for any other. */
term heap_compute(checker *check, state *at, unsigned which, const term *operands);
/* If both sides are at an allocation or a write of a slot, gives them its result or the heap after
 * it, and returns true. */
bool heap_perform(checker *check, state *at);

/* Rewrites the two freshly lowered programs, each into one that means the same. */
void heap_prepare(arena *memory, program *const programs[2], const uint32_t functions[2],
                  const index_renaming renamings[2]);

#endif
