/* That a new program may stand for an old one, as the solver's terms. The problem and both programs
 * are one DAG, in which equal nodes are one. */
#ifndef SYNTH_CLAIM_H
#define SYNTH_CLAIM_H

#include "facts/known_bits.h"
#include "solver/operation.h"
#include "support/map.h"
#include "synth/problem.h"

typedef struct {
    synth_node node;
    known_bits bits;
    uint8_t sides; /* which of the old and the new program compute it */
    uint32_t uses;
    bool is_tree; /* nothing else reads what it is computed from */
    term value;
} claim_node;

enum { OLD_SIDE = 1, NEW_SIDE = 2, BOTH_SIDES = 3, CONTEXT_SIDE = 4 };

typedef struct {
    arena *scratch;
    const synth_problem *problem;
    const synth_result *result;
    VECTOR(claim_node) nodes;
    index_map known;
    synth_id *own_ids, *new_ids; /* by id in the problem, and in the result */
    synth_id old_outputs[SYNTH_MAX_GOALS];
    term_table *terms;
    synth_id assumed; /* a condition of selects that is taken to be true or false, or 0 */
    bool assumed_true;
} claim;

/* Which of the values that both programs compute are taken for unknowns. */
typedef enum { OPEN_NOTHING, OPEN_TREES, OPEN_SHARED } opening_kind;

typedef struct {
    opening_kind opens;
    bool conditions; /* are assumed */
} abstraction;

/* A value of the old program, and its counterpart in the new one. */
typedef struct {
    synth_id earlier, later;
} node_pair;

/* An operation or a select. */
term_outcome claim_operation(term_table *terms, uint32_t opcode, const term operands[3]);

/* Without a `reference`, the problem is the old program. Without a `result`, the claim is that the
 * conditions never hold. */
claim claim_of(arena *scratch, const synth_problem *problem, const synth_result *reference,
               const synth_result *result);
bool claim_is_unknown(const claim_node *own, opening_kind opens);

/* A condition that holds for every input on which the claim fails. With a pair, either its values
 * differ, or the result is wrong even if they are one. Leaves each node's term in its `value`. */
term claim_refutation(claim *whole, abstraction view, node_pair same);

#endif
