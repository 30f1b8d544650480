/* Carries the wanted bits backwards. A poor guess may cost a proof, and never gives one. */
#include "solver/nan_choices.h"

#include "support/map.h"

typedef struct {
    term_table *terms;
    index_map guesses; /* by term */
} guesser;

/* The recursion is as deep as the terms, which are those of one rule. */
static void guess(guesser *work, term value, term wanted) {
    term_table *terms = work->terms;
    term_node node = *term_at(terms, value);
    if (node.kind <= TERM_APPLY || map_get(&work->guesses, value) != TERM_NONE)
        return;
    map_put(terms->memory, &work->guesses, value, wanted);
    const term *operands = node.operands;
    unsigned first_width = term_width(terms, operands[0]);
    if (node.kind == TERM_XOR && term_is_constant(terms, operands[1])) {
        guess(work, operands[0], term_binary(terms, TERM_XOR, wanted, operands[1]));
    } else if (node.kind == TERM_AND || node.kind == TERM_OR || node.kind == TERM_ITE) {
        guess(work, operands[node.kind == TERM_ITE], wanted);
        guess(work, operands[1 + (node.kind == TERM_ITE)], wanted);
    } else if (node.kind == TERM_CONCAT) {
        unsigned low_width = node.width - first_width;
        guess(work, operands[0], term_extract(terms, wanted, low_width, first_width));
        guess(work, operands[1], term_extract(terms, wanted, 0, low_width));
    } else if (node.kind == TERM_EXTRACT) {
        term widened = term_zero_extend(terms, wanted, first_width);
        guess(work, operands[0], term_with_constant(terms, TERM_SHL, widened, node.bits));
    } else if (node.kind == TERM_ZERO_EXTEND || node.kind == TERM_SIGN_EXTEND) {
        guess(work, operands[0], term_extract(terms, wanted, 0, first_width));
    }
}

term term_choose_to_agree(term_table *terms, const nan_choices *choices, term_bits value,
                          term_bits wanted) {
    guesser work = {.terms = terms};
    for (unsigned half = 0; half < 2 && choices->count != 0; half++)
        guess(&work, value.halves[half], wanted.halves[half]);
    term chosen = TERM_TRUE;
    for (uint32_t index = 0; index < choices->count; index++) {
        const nan_choice *open = &choices->items[index];
        term guessed = map_get(&work.guesses, open->value);
        if (guessed == TERM_NONE)
            guessed = term_constant(terms, term_width(terms, open->choice), UINT64_MAX);
        chosen = term_and(terms, chosen, term_equal(terms, open->choice, guessed));
    }
    return chosen;
}
