/* Synthesis replaces a whole fragment, so it often rebuilds most of it as it was. A rule for only
 * the rest is shorter, fires more often, and falls into one group with its other sightings. */
#include "cli/mine/core.h"

#include "wasm/integer.h"

static const synth_node *node_of(const synthesis_find *find, synth_id node) {
    return synth_node_at(&find->problem, &find->result, node);
}

static bool same_operation(const synth_node *first, const synth_node *second) {
    return first->opcode == second->opcode && first->width == second->width &&
           first->opcode != SYNTH_INPUT;
}

static bool same_tree(const synthesis_find *find, synth_id first, synth_id second);

/* Counts the operands that differ, and gives the last such pair. */
static uint32_t count_differences(const synthesis_find *find, find_core pair, bool exchanged,
                                  find_core *different) {
    const synth_node *before = node_of(find, pair.before);
    const synth_node *after = node_of(find, pair.after);
    uint32_t count = 0;
    for (uint32_t i = 0; i < 3 && before->operands[i] != 0; i++) {
        find_core operands = {before->operands[i], after->operands[exchanged ? 1 - i : i]};
        if (same_tree(find, operands.before, operands.after))
            continue;
        *different = operands;
        count++;
    }
    return count;
}

static bool differs_in(const synthesis_find *find, find_core pair, uint32_t count,
                       find_core *different) {
    const synth_node *before = node_of(find, pair.before);
    if (!same_operation(before, node_of(find, pair.after)))
        return false;
    bool commutes = integer_is_commutative(integer_operation_of(before->opcode).kind);
    return count_differences(find, pair, false, different) == count ||
           (commutes && count_differences(find, pair, true, different) == count);
}

static bool same_tree(const synthesis_find *find, synth_id first, synth_id second) {
    const synth_node *one = node_of(find, first);
    const synth_node *other = node_of(find, second);
    if (synth_is_constant(one))
        return same_operation(one, other) && one->bits == other->bits;
    return first == second || differs_in(find, (find_core){first, second}, 0, &(find_core){0});
}

bool core_is_unchanged(const synthesis_find *find, find_core core) {
    return same_tree(find, core.before, core.after);
}

bool core_step_inward(const synthesis_find *find, find_core *core) {
    find_core inner;
    if (!differs_in(find, *core, 1, &inner))
        return false;
    *core = inner;
    return true;
}
