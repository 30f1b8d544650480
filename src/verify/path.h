/* What is known on the way to a point: a list of conditions that shares its tail with the paths it
 * forked from. NULL is the empty path. Look-ups are quick, and use no solver. */
#ifndef VERIFY_PATH_H
#define VERIFY_PATH_H

#include "verify/arc.h"

typedef enum {
    FACT_BRANCH,   /* both functions branched on it */
    FACT_LONE,     /* only one did, so it may be impossible */
    FACT_SURVIVAL, /* neither trapped */
    FACT_DERIVED,  /* follows from the facts before it */
} fact_origin;

/* The bytes of a memory below base + end, a sum that does not wrap. */
typedef struct {
    term base; /* TERM_NONE for no extent */
    uint32_t memory;
    uint64_t end;
} extent;

typedef struct fact {
    const struct fact *parent;
    const struct fact *earlier; /* the previous fact on this path about the same subject */
    uint32_t depth;
    term literal;
    term subject; /* what it bounds, or the root of `valid.base`; may be TERM_NONE */
    fact_origin origin;
    bool impossible; /* this or an earlier fact is plainly false */
    interval range;  /* of the subject, given the earlier facts too */
    arc numbers;     /* likewise; each can say what the other cannot */
    extent valid;    /* lies within its memory */
} fact;

typedef struct {
    term truth;         /* TERM_TRUE, TERM_FALSE or TERM_NONE */
    const fact *newest; /* about this term */
} term_facts;

/* An index of one path at a time, which moves to whichever path it is asked about. */
typedef struct {
    term_table *terms;
    const fact *current;
    VECTOR(term_facts) by_term;
    VECTOR(const fact *) pending;
} path_index;

const fact *path_assume(path_index *index, const fact *path, term literal, fact_origin origin);
const fact *path_assume_valid(path_index *index, const fact *path, term literal, extent valid);

const fact *path_common(const fact *first, const fact *second);
const fact *path_facts_about(path_index *index, const fact *path, term subject);

/* These give a term that is equal on the path, and may be simpler. */
term path_reduce(path_index *index, const fact *path, term condition);
term path_value(path_index *index, const fact *path, term value);

interval path_range(path_index *index, const fact *path, term value);
/* What the path says of the value itself, whatever its operands are. */
arc path_arc(path_index *index, const fact *path, term value);

/* A condition without its negation, which flips `*outcome`. A sign bit becomes a comparison. */
term_node comparison_in(term_table *terms, term condition, bool *outcome);

/* A value without the constant that is added to it, and that constant. */
term split_constant(const term_table *terms, term value, uint64_t *constant);

static inline bool path_is_impossible(const fact *path) {
    return path != NULL && path->impossible;
}

static inline uint32_t path_depth(const fact *path) {
    return path == NULL ? 0 : path->depth;
}

#endif
