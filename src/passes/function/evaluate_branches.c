/* Drops the edges that the facts rule out, and the cases of a br_table that cannot be chosen. */
#include "passes/function/evaluator.h"

/* Dropping an edge of a table takes time in its size. */
enum { MAX_DROPPED_EDGES = 256 };

/* Whether control cannot get out of the block other than by a trap. */
static bool always_traps(const graph *function, block_id block) {
    if (graph_terminator(function, block)->opcode != OP_UNREACHABLE)
        return false;
    FOR_EACH_NODE (function, block, node)
        if ((node_effects(function, node) & (EFFECT_CALLS | EFFECT_THROWS | EFFECT_ORDERED)) != 0)
            return false;
    return true;
}

/* Marks the successors that a table can choose. Returns how many of its cases it needs. */
static uint32_t mark_cases(const graph *function, const graph_facts *facts, block_id block,
                           bool *taken) {
    const index_vector *cases = &block_at(function, block)->cases;
    value_facts selector =
        facts_at(facts, graph_operand(function, block_at(function, block)->last, 0), block);
    uint32_t count =
        selector.range.max < cases->count ? (uint32_t)selector.range.max + 1 : cases->count;
    for (uint32_t index = 0; index < count; index++)
        taken[cases->items[index]] |= index == count - 1 || value_allows(&selector, index, 32);
    return count;
}

static bool prune(graph *function, pass_context *context, const graph_facts *facts,
                  const bool *doomed, block_id block) {
    const index_vector *successors = &block_at(function, block)->successors;
    bool is_table = graph_terminator(function, block)->opcode == OP_BR_TABLE;

    bool *taken = is_table ? ARENA_ARRAY(function->scratch, bool, successors->count) : NULL;
    uint32_t needed = is_table ? mark_cases(function, facts, block, taken) : 0;
    block_id dropped[MAX_DROPPED_EDGES], kept = 0;
    uint32_t count = 0, kept_count = 0;
    for (uint32_t index = 0; index < successors->count; index++) {
        block_id target = successors->items[index];
        if ((!is_table || taken[index]) && !doomed[target] &&
            facts_edge_is_possible(facts, block, target)) {
            kept = target;
            kept_count++;
        } else if (count < MAX_DROPPED_EDGES) {
            dropped[count++] = target;
        }
    }
    if (kept_count == 0)
        return false;
    context->counters->branches_decided += kept_count == 1 ? successors->count - 1 : count;
    for (uint32_t index = 0; index < count; index++)
        record_rewrite(context->log, "evaluate", "facts", "edge b%u -> b%u => never taken", block,
                       dropped[index]);
    if (kept_count == 1)
        graph_decide_branch(function, block, kept);
    for (uint32_t index = 0; kept_count > 1 && index < count; index++)
        graph_fold_edge(function, block, dropped[index], kept);
    index_vector *cases = &block_at(function, block)->cases;
    bool trims = needed < cases->count && count < MAX_DROPPED_EDGES;
    if (trims)
        cases->count = needed;
    return trims || count > 0;
}

bool evaluate_branches(graph *function, pass_context *context, const graph_facts *facts) {
    bool *doomed = ARENA_ARRAY(function->scratch, bool, function->blocks.count);
    if (context->settings->traps_never_happen)
        FOR_EACH_BLOCK (function, block)
            doomed[block] = always_traps(function, block);
    bool changed = false;
    FOR_EACH_BLOCK (function, block) {
        uint32_t opcode = graph_terminator(function, block)->opcode;
        if (opcode == OP_BR_IF || opcode == OP_BR_TABLE)
            changed |= prune(function, context, facts, doomed, block);
    }
    return changed;
}
