/* Replacing a process tree without effects, or parts of one, by synthesized formulas. */
#ifndef DRIVE_FORMULA_H
#define DRIVE_FORMULA_H

#include "drive/process.h"
#include "facts/demand.h"

typedef struct {
    const fragment *part;
    const value_demand *demands; /* by node of the function; NULL if everything is demanded */
    uint32_t byte_limit;         /* of each formula */
} formula_request;

/* A replacement for the whole fragment, or NULL. */
graph *formula_for_tree(process *tree, const formula_request *request);
/* Replaces the largest subtrees that it can in the residue, and returns how many. */
uint32_t formula_for_subtrees(process *tree, const formula_request *request);

#endif
