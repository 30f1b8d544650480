/* Regions of branches without effects, which a formula can stand for.
 *
 * A region is the branch that ends one block and some blocks that only it can reach. It has one
 * exit, whose phis are its results, or returns on every path, or has two exits and then its result
 * is the choice between them. */
#ifndef SYNTH_REGION_H
#define SYNTH_REGION_H

#include "synth/predication.h"

typedef struct {
    predicated_blocks blocks;
    block_id exits[2]; /* none if it returns */
    uint32_t exit_count;
} branch_region;

enum { REGION_CHOICES = 4 };

/* Finds regions that start at the end of `header`, the smallest first, and returns their number. */
uint32_t region_find(const slice_source *source, block_id header, uint32_t most_nodes,
                     branch_region regions[REGION_CHOICES]);

/* Gives a slicer that was started at the region's header its goals. Returns false if they do not
 * fit in a problem or a value of the region is used after it. */
bool region_slice(slicer *cut, const branch_region *region);

/* Replaces the region, in the graph that it was found in or a clone of it. */
void region_replace(graph *function, const branch_region *region, const slice *cutout,
                    const synth_result *result);

#endif
