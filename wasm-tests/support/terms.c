/* Each new term is one random operation on earlier ones. */
#include "terms.h"

#include "solver/node.h"

static term_sample from_term(term_pool *make, term leaf) {
    term_sample made = {.built = leaf};
    for (unsigned lane = 0; lane < SIMULATION_LANES; lane++)
        made.expected[lane] = simulation_values(make->lanes, leaf)[lane];
    return made;
}

/* Often a recent term, so that patterns several operations deep come up. */
static term_sample pick(term_pool *make, unsigned width) {
    for (unsigned tries = random_below(&make->random, 4) == 0 ? 0 : 12; tries > 0; tries--) {
        unsigned back = random_below(&make->random, tries > 8 && make->count > 3 ? 3 : make->count);
        if (term_width(make->terms, make->items[make->count - 1 - back].built) == width)
            return make->items[make->count - 1 - back];
    }
    uint64_t value = random_below(&make->random, 2) == 0 ? random_below(&make->random, width + 1)
                                                         : random_edgy(&make->random);
    return from_term(make, term_constant(make->terms, width, value));
}

static term construct(term_table *terms, const term_node *shape) {
    const term *operands = shape->operands;
    switch (shape->kind) {
    case TERM_ITE:
        return term_ite(terms, operands[0], operands[1], operands[2]);
    case TERM_EXTRACT:
        return term_extract(terms, operands[0], (unsigned)shape->bits, shape->width);
    case TERM_CONCAT:
        return term_concat(terms, operands[0], operands[1]);
    case TERM_ZERO_EXTEND:
        return term_zero_extend(terms, operands[0], shape->width);
    case TERM_SIGN_EXTEND:
        return term_sign_extend(terms, operands[0], shape->width);
    default:
        return shape->kind < TERM_ADD ? term_unary(terms, shape->kind, operands[0])
                                      : term_binary(terms, shape->kind, operands[0], operands[1]);
    }
}

static term_sample random_operation(term_pool *make, unsigned wide, unsigned narrow) {
    const unsigned widths[] = {wide, wide, wide, narrow, 1};
    unsigned width = widths[random_below(&make->random, ARRAY_LENGTH(widths))];
    term_node shape = {
        .kind = (uint8_t)(TERM_CLZ + random_below(&make->random, TERM_SIGN_EXTEND - TERM_CLZ + 1)),
        .width = (uint8_t)width};
    unsigned operand_widths[3] = {width, shape.kind < TERM_ADD ? 0 : width, 0};
    if (shape.kind >= TERM_EQ && shape.kind <= TERM_LT_S) {
        shape.width = 1;
    } else if (shape.kind == TERM_ITE) {
        operand_widths[0] = 1;
        operand_widths[2] = width;
    } else if (shape.kind == TERM_EXTRACT) {
        shape.bits = random_below(&make->random, 2) * random_below(&make->random, wide - width + 1);
        operand_widths[0] = wide;
        operand_widths[1] = 0;
    } else if (shape.kind > TERM_EXTRACT) {
        shape.width = (uint8_t)wide;
        operand_widths[0] = width == wide ? narrow : width;
        operand_widths[1] = shape.kind == TERM_CONCAT ? wide - operand_widths[0] : 0;
    }
    term_sample operands[3] = {{0}};
    for (unsigned index = 0; index < 3 && operand_widths[index] != 0; index++) {
        operands[index] = pick(make, operand_widths[index]);
        shape.operands[index] = operands[index].built;
    }
    term_sample made = {.built = construct(make->terms, &shape)};
    for (unsigned lane = 0; lane < SIMULATION_LANES; lane++) {
        uint64_t values[3] = {operands[0].expected[lane], operands[1].expected[lane],
                              operands[2].expected[lane]};
        made.expected[lane] = term_compute(make->terms, &shape, values);
    }
    return made;
}

void term_pool_fill(term_pool *make, arena *memory, unsigned wide, unsigned narrow) {
    make->terms = term_table_create(memory);
    make->lanes = simulation_create(memory, make->terms, random_next(&make->random));
    const unsigned widths[] = {wide, wide, narrow, 1};
    for (make->count = 0; make->count < ARRAY_LENGTH(widths); make->count++)
        make->items[make->count] =
            from_term(make, term_variable(make->terms, widths[make->count], make->count));
    for (unsigned tries = 0; make->count < TERM_POOL_SIZE && tries < 4 * TERM_POOL_SIZE; tries++) {
        term_sample made = random_operation(make, wide, narrow);
        const term_node node = *term_at(make->terms, made.built);
        const uint64_t *values = simulation_values(make->lanes, made.built);
        for (unsigned lane = 0; lane < SIMULATION_LANES; lane++)
            if (values[lane] != made.expected[lane] || (values[lane] & node.zeros) != 0 ||
                (~values[lane] & node.ones) != 0)
                ck_abort_msg("a term of kind %u and width %u is wrong", node.kind, node.width);
        if (node.kind != TERM_CONSTANT)
            make->items[make->count++] = made;
    }
}
