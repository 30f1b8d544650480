/* Most operations take a gate for each bit. A product takes a row for each bit of a factor, of
 * which half is cut off, and a quotient takes a whole row for each bit. */
#include "solver/circuit.h"

static uint64_t gates_of(const term_table *terms, const term_node *node) {
    if (node->operands[0] == TERM_NONE)
        return 0;
    uint64_t width = term_width(terms, node->operands[node->kind == TERM_ITE]);
    switch (node->kind) {
    case TERM_MUL: {
        uint64_t zeros = term_at(terms, node->operands[1])->zeros;
        return width + width * (width - (uint64_t)__builtin_popcountll(zeros)) / 2;
    }
    case TERM_DIV_U:
    case TERM_DIV_S:
    case TERM_REM_U:
    case TERM_REM_S:
        return width * width;
    default:
        return width;
    }
}

uint64_t circuit_size(const term_table *terms, const index_vector *order) {
    uint64_t gates = 0;
    for (uint32_t place = 0; place < order->count; place++)
        gates += gates_of(terms, term_at(terms, order->items[place]));
    return gates;
}
