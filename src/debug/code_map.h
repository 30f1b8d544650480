/* Where the code of a module went. An address counts from the start of the code section's payload,
 * as in DWARF. */
#ifndef DEBUG_CODE_MAP_H
#define DEBUG_CODE_MAP_H

#include "module/snapshot.h"

/* A run of output bytes. Either it is input code that only moved, or all of it stands for the one
 * instruction at `input`. */
typedef struct {
    uint32_t input, output, size;
    bool moved;
    bool is_intact; /* its function has the locals and the frame that the compiler described */
} code_piece;

typedef VECTOR(code_piece) piece_vector;

typedef struct {
    arena *memory;
    piece_vector pieces; /* in order of input */
    uint32_t *reach;     /* for each piece: where the input of it and all before it ends */
    piece_vector found;  /* the result of the last search */
    uint64_t steps_left; /* so that crafted ranges cannot make the searches quadratic */
} code_map;

code_map code_map_build(arena *memory, const module_snapshot *snapshot);
void code_map_spend(code_map *map, uint64_t steps);

typedef struct {
    uint64_t start, end;
} address_range;

/* The output that came from these input ranges, in order. It lasts until the next search. */
piece_vector code_map_find(code_map *map, const address_range *ranges, uint32_t count);

/* From `output` on, row `row` of a table applies; or none, if it is WASM_NO_INDEX. */
typedef struct {
    uint32_t output, row;
} row_start;

typedef VECTOR(row_start) row_vector;

/* Carries a table over to the output. Its row i holds from input address starts[i] to starts[i + 1]
 * and so `starts`, which is sorted, has one item more than it has rows. */
void code_map_rows(code_map *map, const index_vector *starts, row_vector *rows);

#endif
