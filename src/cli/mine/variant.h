/* A group of skeletons with fewer unknowns, for when they are too many to generalize at once. */
#ifndef CLI_MINE_VARIANT_H
#define CLI_MINE_VARIANT_H

#include "cli/mine/skeleton.h"

/* What a variant gives up. What is fixed has its value in the first instance. */
typedef struct {
    bool joins;       /* constants that are equal or opposite in every instance get one name */
    bool fixes_facts; /* known and demanded bits are assumed */
    uint32_t fixed_constants; /* these become numbers; bit N stands for the pattern's Nth */
} specialization;

typedef struct {
    VECTOR(rule_skeleton) instances; /* those that fit it, among them the first */
    index_vector origins;            /* their places in the group */
    uint32_t fixed_count;            /* of constants */
    bool has_unknowns;
} group_variant;

group_variant variant_create(arena *memory, const rule_skeleton *instances, uint32_t count,
                             specialization given_up);

/* Masks like `fixed_constants`: all of a pattern's, and those on which the instances agree. */
uint32_t variant_all_constants(const rule_skeleton *instance);
uint32_t variant_steady_constants(const rule_skeleton *instances, uint32_t count);

/* The instance with as few known bits and as many demanded ones as can be proved, lowest first. */
rule_skeleton variant_loosen_facts(inference_tools *tools, const rule_skeleton *instance);

#endif
