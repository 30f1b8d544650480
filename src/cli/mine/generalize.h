/* From instances of one rewrite to a general, proved rule. */
#ifndef CLI_MINE_GENERALIZE_H
#define CLI_MINE_GENERALIZE_H

#include "cli/mine/skeleton.h"

typedef enum {
    GENERALIZED_NOT,          /* the rule is for the first instance alone */
    GENERALIZED_NO_CONSTANTS, /* it has neither constants nor facts, so it was general already */
    GENERALIZED_UNIQUE, /* proved: its weakest precondition does not reach beyond that instance */
    GENERALIZED_PARTLY, /* its precondition does, as rules/mine/reach.h defines it */
    GENERALIZED_FULLY,  /* and is the weakest */
    GENERALIZATION_COUNT,
} generalization;

typedef struct {
    generalization outcome;
    byte_vector text; /* of the rule */
    bool *covers;     /* by instance */
} general_rule;

/* `instances` are skeletons of one shape, the most frequent first. */
general_rule rule_generalize(arena *memory, const char *name, const rule_skeleton *instances,
                             uint32_t count, uint32_t effort);

#endif
