/* Outlines of functions, by which to recognize one after it was renumbered and optimized. */
#ifndef VERIFY_SKETCH_H
#define VERIFY_SKETCH_H

#include "verify/digraph.h"
#include "wasm/module.h"

enum { SKETCH_WORDS = 8, FULL_LIKENESS = 3000 };

/* Its operations, constants and offsets, which optimizing mostly keeps, as a set of hashes. */
typedef struct {
    uint64_t marks[SKETCH_WORDS];
    uint64_t size;
} sketch;

/* Each is by function. */
typedef struct {
    sketch *sketches;
    sketch *absorbed; /* as if the functions that only it calls were inlined */
    uint64_t *shapes; /* a hash of its code without the numbers of functions, globals and types */
    digraph callees;  /* in the order of the calls */
    index_vector *globals; /* in the order of their uses */
} module_sketch;

module_sketch sketch_module(arena *memory, const wasm_module *module);

/* From 0 to FULL_LIKENESS. */
uint32_t sketch_likeness(const sketch *first, const sketch *second);

#endif
