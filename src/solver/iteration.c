/* A step is guessed, from what it does to one bit or from the shifts within it, and is right if it
 * builds the very same term. Rotations add up modulo the width, which divides every power of two
 * that a product may wrap at. Shifts add up until nothing is left. */
#include "solver/iteration.h"

#include "solver/operation.h"
#include "solver/simulation.h"

static term apply_step(term_table *terms, shift_step step, term value) {
    if (!step.rotates)
        return term_binary(terms, step.direction, value, step.amount);
    bool is_wide = term_width(terms, value) == 64;
    wasm_opcode left = is_wide ? OP_I64_ROTL : OP_I32_ROTL;
    wasm_opcode right = is_wide ? OP_I64_ROTR : OP_I32_ROTR;
    return term_operation(terms, step.direction == TERM_SHL ? left : right, value, step.amount)
        .value;
}

static uint64_t image_of(term_table *terms, term next, term current, uint64_t bits) {
    term_binding binding = {current, bits};
    return term_evaluate(terms, &(term_model){&binding, 1, 1}, next);
}

static bool find_constant_step(term_table *terms, term next, term current, shift_step *found) {
    unsigned width = term_width(terms, current);
    uint64_t raised = image_of(terms, next, current, 1);
    uint64_t lowered = image_of(terms, next, current, (uint64_t)1 << (width - 1));
    unsigned up = raised == 0 ? 0 : (unsigned)__builtin_ctzll(raised);
    unsigned down = lowered == 0 ? 0 : width - 1 - (unsigned)__builtin_ctzll(lowered);
    const shift_step guesses[] = {{TERM_SHL, true, TERM_NONE},
                                  {TERM_SHL, false, TERM_NONE},
                                  {TERM_SHR_U, false, TERM_NONE},
                                  {TERM_SHR_S, false, TERM_NONE}};
    for (size_t index = 0; index < ARRAY_LENGTH(guesses); index++) {
        *found = guesses[index];
        unsigned amount = found->direction == TERM_SHL ? up : down;
        found->amount = term_constant(terms, width, amount);
        if (amount != 0 && apply_step(terms, *found, current) == next)
            return true;
    }
    return false;
}

bool term_find_shift(term_table *terms, term next, term current, shift_step *found) {
    unsigned width = term_width(terms, current);
    if (term_at(terms, current)->kind != TERM_VARIABLE || (width != 32 && width != 64))
        return false;
    term_node whole = *term_at(terms, next);
    for (unsigned side = 0; side < 2 && whole.kind == TERM_OR; side++) {
        term_node part = *term_at(terms, whole.operands[side]);
        *found = (shift_step){part.kind, true, part.operands[1]};
        if ((part.kind == TERM_SHL || part.kind == TERM_SHR_U) && part.operands[0] == current &&
            apply_step(terms, *found, current) == next)
            return true;
    }
    return find_constant_step(terms, next, current, found);
}

term term_repeat_shift(term_table *terms, shift_step step, term value, term count) {
    unsigned width = term_width(terms, value);
    uint64_t each = term_at(terms, step.amount)->bits;
    if (term_width(terms, count) < width)
        count = term_zero_extend(terms, count, width);
    term times = term_extract(terms, count, 0, width);
    step.amount = term_binary(terms, TERM_MUL, times, step.amount);
    if (step.rotates)
        return apply_step(terms, step, value);
    step.amount = term_with_constant(terms, TERM_AND, step.amount, width - 1);
    term leaves_any = term_with_constant(terms, TERM_LT_U, count, (width + each - 1) / each);
    term shifted = apply_step(terms, step, value);
    term emptied = step.direction == TERM_SHR_S
                       ? term_with_constant(terms, TERM_SHR_S, value, width - 1)
                       : term_constant(terms, width, 0);
    return term_ite(terms, leaves_any, shifted, emptied);
}
