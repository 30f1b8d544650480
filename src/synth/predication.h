/* Turning the paths through some blocks into selects on their branch conditions. Phis of one block
 * then choose together, and each arm carries the conditions under which it was reached. */
#ifndef SYNTH_PREDICATION_H
#define SYNTH_PREDICATION_H

#include "synth/slice.h"

enum { MOST_PREDICATED_BLOCKS = 48 };

/* Blocks in layout order. The first dominates the others, and none of those is a loop header. */
typedef struct {
    block_id items[MOST_PREDICATED_BLOCKS];
    uint32_t count;
} predicated_blocks;

/* The value that is asked for. Exactly one of the three is set. */
typedef struct {
    node_id phi;     /* what it receives; paths that do not reach it are ignored */
    block_id exit;   /* 1 if the path leaves for this block, else 0 */
    uint32_t result; /* 1 + the position of a returned value */
} predication_goal;

/* The position of a block, or `count`. */
uint32_t predication_find(const predicated_blocks *blocks, block_id block);
/* The blocks from a merge's dominator to the merge. False if they hold a loop or are too many. */
bool predication_blocks_before(const slice_source *source, block_id merge,
                               predicated_blocks *blocks);
/* Sets cut->failed if a br_table has too many different runs. */
synth_id predicated_value(slicer *cut, const predicated_blocks *blocks, predication_goal question);

#endif
