/* Comparisons known to hold between values. Two values stand in one of five ways: equal, or
 * ordered one way or the other in each reading. A relation is the set of ways that remain. */
#include "facts/configuration.h"

enum { MAX_RELATIONS = 24 };

enum {
    EQUAL = 1,
    BELOW_LESS = 2, /* below and above are unsigned; less and greater are signed */
    BELOW_GREATER = 4,
    ABOVE_LESS = 8,
    ABOVE_GREATER = 16,
    BELOW = BELOW_LESS | BELOW_GREATER,
    ABOVE = ABOVE_LESS | ABOVE_GREATER,
    LESS = BELOW_LESS | ABOVE_LESS,
    GREATER = BELOW_GREATER | ABOVE_GREATER,
    ANY = EQUAL | BELOW | ABOVE,
};

static const uint8_t ways_of[] = {
    [INTEGER_EQ] = EQUAL,
    [INTEGER_NE] = BELOW | ABOVE,
    [INTEGER_LT_S] = LESS,
    [INTEGER_LT_U] = BELOW,
    [INTEGER_GT_S] = GREATER,
    [INTEGER_GT_U] = ABOVE,
    [INTEGER_LE_S] = LESS | EQUAL,
    [INTEGER_LE_U] = BELOW | EQUAL,
    [INTEGER_GE_S] = GREATER | EQUAL,
    [INTEGER_GE_U] = ABOVE | EQUAL,
};

struct relation {
    node_id first, second;
    integer_kind comparison;
    const relation *outer;
};

const relation *relation_add(arena *memory, const relation *known, integer_kind comparison,
                             node_id first, node_id second) {
    relation *added = ARENA_NEW(memory, relation);
    *added = (relation){first, second, comparison, known};
    return added;
}

/* The ways in which `node` may stand to the relation's other value, which goes to `other`. */
static uint32_t seen_from(const relation *known, node_id node, node_id *other) {
    *other = known->first == node ? known->second : known->first;
    if (known->first == node)
        return ways_of[known->comparison];
    return known->second == node ? ways_of[integer_mirrored(known->comparison)] : ANY;
}

static uint32_t direct_ways(const relation *known, node_id first, node_id second) {
    uint32_t ways = first == second ? EQUAL : ANY;
    for (uint32_t count = 0; known != NULL && count < MAX_RELATIONS;
         known = known->outer, count++) {
        node_id other;
        uint32_t seen = seen_from(known, first, &other);
        if (other == second)
            ways &= seen;
    }
    return ways;
}

/* How a stands to c, given how a stands to b and b to c. */
static uint32_t compose(uint32_t first, uint32_t second) {
    static const uint8_t orders[] = {BELOW, ABOVE, LESS, GREATER};
    if (first == EQUAL || second == EQUAL)
        return first == EQUAL ? second : first;
    uint32_t ways = ANY;
    for (size_t index = 0; index < ARRAY_LENGTH(orders); index++)
        if (((first | second) & ~(uint32_t)(orders[index] | EQUAL)) == 0)
            ways &= orders[index] | (first & second & EQUAL);
    return ways;
}

bool relation_implies(const relation *known, integer_kind comparison, node_id first,
                      node_id second) {
    uint32_t ways = direct_ways(known, first, second), count = 0;
    for (const relation *step = known; step != NULL && count < MAX_RELATIONS;
         step = step->outer, count++) {
        node_id middle;
        uint32_t seen = seen_from(step, first, &middle);
        if (seen != ANY)
            ways &= compose(seen, direct_ways(known, middle, second));
    }
    return (ways & ~(uint32_t)ways_of[comparison]) == 0;
}

bool relation_has_bound(const relation *known, integer_kind comparison, node_id node) {
    for (uint32_t count = 0; known != NULL && count < MAX_RELATIONS;
         known = known->outer, count++) {
        node_id other;
        if ((seen_from(known, node, &other) & ~(uint32_t)ways_of[comparison]) == 0)
            return true;
    }
    return false;
}
