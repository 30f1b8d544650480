/* Turns what synthesis found into ranked, general rules. */
#ifndef CLI_MINE_MINE_H
#define CLI_MINE_MINE_H

#include "cli/mine/finds.h"

typedef enum {
    RANK_BY_COUNT,   /* occurrences */
    RANK_BY_PROFILE, /* executions */
    RANK_BY_BENEFIT, /* bytes saved in all, then cycles */
    RANK_BY_SIZE,    /* the smallest pattern first */
    RANKING_COUNT,
} mining_rank;

typedef struct {
    mining_rank rank; /* the others break ties, in their order */
    uint32_t top;     /* how many rewrites to list and generalize */
    uint32_t effort;
    /* Is given the list of missed optimizations, piece by piece. */
    void (*print)(void *state, const byte_vector *text);
    void *state;
} mining_request;

/* Returns the text of a rule file. */
byte_vector rules_mine(arena *memory, find_collector *collector, const mining_request *request);

#endif
