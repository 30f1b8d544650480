/* Each move walks from the condition down to one variable. At every term it picks an operand and a
 * value for it that would give the term the value wanted, the others staying as they are. */
#include "solver/witness.h"

#include "solver/node.h"
#include "support/map.h"

typedef struct {
    const term_node *node;
    uint32_t operands[3]; /* places, or 0 */
    uint64_t value;
} place;

typedef struct {
    const term_table *terms;
    place *places; /* from 1, operands before their users */
    uint32_t count;
    uint64_t noise;
} search;

static uint64_t draw(search *state) {
    state->noise += 0x9e3779b97f4a7c15U;
    return hash_mix(hash_mix(0, state->noise), state->noise);
}

/* From 0 to `most`, often at either end. */
static uint64_t draw_up_to(search *state, uint64_t most) {
    uint64_t kind = draw(state) % 4;
    if (kind < 2)
        return kind == 0 ? 0 : most;
    uint64_t value = kind == 2 ? draw(state) % 16 : draw(state);
    return most == UINT64_MAX ? value : value % (most + 1);
}

/* An operand of an unsigned `<` that gives it the truth wanted. */
static uint64_t order(search *state, uint32_t position, bool wanted, uint64_t other,
                      uint64_t mask) {
    if ((position == 0) == wanted)
        return draw_up_to(state, (other - wanted) & mask);
    return mask - draw_up_to(state, (mask - other - wanted) & mask);
}

static uint64_t factor(uint64_t product, uint64_t other) {
    if (other == 0)
        return product;
    unsigned twos = (unsigned)__builtin_ctzll(other);
    uint64_t odd = other >> twos, inverse = odd;
    for (unsigned round = 0; round < 5; round++)
        inverse *= 2 - odd * inverse;
    return (product >> twos) * inverse;
}

/* A guess: the caller checks whether it gives `wanted`. */
static uint64_t invert(search *state, const place *user, uint32_t position, uint64_t wanted) {
    const place *own = &state->places[user->operands[position]];
    const place *sibling = &state->places[user->operands[position == 0]];
    unsigned width = own->node->width, count = (unsigned)(sibling->value % 64);
    uint64_t other = sibling->value, mask = term_mask(width), sign = term_sign_bit(width);
    switch (user->node->kind) {
    case TERM_CLZ:
        return wanted < width ? sign >> wanted : 0;
    case TERM_CTZ:
        return wanted < width ? (uint64_t)1 << wanted : 0;
    case TERM_POPCNT:
        return term_mask((unsigned)(wanted % 65));
    case TERM_ADD:
        return wanted - other;
    case TERM_SUB:
        return position == 0 ? wanted + other : other - wanted;
    case TERM_MUL:
        return factor(wanted, other);
    case TERM_DIV_U:
    case TERM_DIV_S:
        return position == 0 ? wanted * other : other / (wanted + (wanted == 0));
    case TERM_REM_U:
    case TERM_REM_S:
        return position == 0 ? wanted + other * draw_up_to(state, 3) : other - wanted;
    case TERM_AND:
        return wanted | (own->value & ~other);
    case TERM_OR:
        return wanted & (own->value | ~other);
    case TERM_XOR:
        return wanted ^ other;
    case TERM_SHL:
        return position == 0 ? wanted >> count | (own->value & ~(mask >> count))
                             : draw(state) % width;
    case TERM_SHR_U:
    case TERM_SHR_S:
        return position == 0 ? wanted << count | (own->value & term_mask(count))
                             : draw(state) % width;
    case TERM_EQ:
        return wanted != 0 ? other : other ^ (uint64_t)1 << draw_up_to(state, width - 1);
    case TERM_LT_U:
        return order(state, position, wanted != 0, other, mask);
    case TERM_LT_S:
        return order(state, position, wanted != 0, other ^ sign, mask) ^ sign;
    case TERM_ITE:
        return position == 0 ? own->value ^ 1 : wanted;
    case TERM_EXTRACT:
        return own->value ^ (wanted ^ user->value) << user->node->bits;
    case TERM_CONCAT:
        return position == 0 ? wanted >> sibling->node->width : wanted;
    default:
        return wanted;
    }
}

static uint64_t compute(const search *state, const place *user, uint32_t position, uint64_t value) {
    uint64_t operands[3];
    for (uint32_t index = 0; index < 3; index++)
        operands[index] = index == position ? value : state->places[user->operands[index]].value;
    return term_compute(state->terms, user->node, operands);
}

/* Returns the operand to go on with, or 0, and what is wanted of it. */
static uint32_t choose(search *state, const place *user, uint64_t *wanted) {
    uint64_t target = *wanted, best = 0;
    uint32_t chosen = 0;
    for (uint32_t position = 0; position < 3 && user->operands[position] != 0; position++) {
        const place *operand = &state->places[user->operands[position]];
        if (operand->node->kind == TERM_CONSTANT)
            continue;
        uint64_t value = (invert(state, user, position, target) & term_maximum(operand->node)) |
                         operand->node->ones;
        uint64_t score = 1 + draw(state) % 8;
        if (value != operand->value)
            score += compute(state, user, position, value) == target ? 14 : 8;
        else if (operand->node->width > 1)
            value = draw_up_to(state, term_maximum(operand->node));
        if (score > best) {
            best = score;
            chosen = user->operands[position];
            *wanted = value;
        }
    }
    return chosen;
}

static void propagate(search *state, uint32_t from) {
    for (uint32_t index = from; index <= state->count; index++)
        if (state->places[index].node->kind != TERM_VARIABLE)
            state->places[index].value = compute(state, &state->places[index], 3, 0);
}

static void move(search *state) {
    uint32_t index = state->count;
    uint64_t wanted = 1;
    while (index != 0 && state->places[index].node->kind != TERM_VARIABLE)
        index = choose(state, &state->places[index], &wanted);
    if (index != 0) {
        state->places[index].value = wanted;
        propagate(state, index);
    }
}

/* Returns false if the condition has an uninterpreted function. */
static bool lay_out(search *state, arena *scratch, term condition) {
    index_vector terms = {0};
    index_map numbers = {0};
    term_collect(state->terms, scratch, condition, &terms);
    state->count = terms.count;
    state->places = ARENA_ARRAY(scratch, place, terms.count + 1);
    state->places[0].node = term_at(state->terms, TERM_FALSE);
    for (uint32_t index = 1; index <= terms.count; index++) {
        place *added = &state->places[index];
        added->node = term_at(state->terms, terms.items[index - 1]);
        if (added->node->kind == TERM_APPLY)
            return false;
        for (uint32_t position = 0; position < 3; position++)
            added->operands[position] = map_get(&numbers, added->node->operands[position]);
        added->value = draw_up_to(state, term_mask(added->node->width));
        map_put(scratch, &numbers, terms.items[index - 1], index);
    }
    propagate(state, 1);
    return true;
}

bool witness_exists(const term_table *terms, arena *scratch, term condition, uint32_t moves) {
    arena_mark mark = arena_position(scratch);
    search state = {.terms = terms};
    bool found = false;
    if (lay_out(&state, scratch, condition)) {
        for (; moves > 0 && state.places[state.count].value == 0; moves--)
            move(&state);
        found = state.places[state.count].value != 0;
    }
    arena_rewind(scratch, mark);
    return found;
}
