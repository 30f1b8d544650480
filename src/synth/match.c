/* A candidate that agrees with the working samples is priced, run on the reserve and only then
 * proved. A sample that refutes it replaces a working one, so its like do not match again. */
#include "synth/engine.h"

#include "synth/assemble.h"
#include "synth/cost.h"

enum { CHEAP_SPLIT = 20000, TICKS_PER_MATCH = 40 };

static uint32_t lesser(uint64_t first, uint64_t second) {
    return (uint32_t)(first < second ? first : second);
}

void match_set_bound(engine *search, code_cost bound) {
    const synth_problem *problem = search->problem;
    bool for_size = problem->objective == OBJECTIVE_SIZE;
    uint32_t discount = LEAF_WEIGHT * search->free_uses;
    /* Once a program is found, another of its size is not worth the level that it takes. */
    bool ties_count = bound.time > 0 && !search->best.found;
    uint32_t bytes = lesser(problem->byte_limit, UINT16_MAX);
    if (for_size)
        bytes = lesser(bytes, (uint64_t)bound.bytes - (!ties_count && bound.bytes != 0));
    search->bound = bound;
    search->byte_room = search->weight_limit = bytes + discount;
    if (!for_size) {
        /* No sketch weighs more than this, less one, for its cycles. */
        uint64_t as_slow = (uint64_t)bound.time + search->free_uses + 1;
        bool may_tie = as_slow < (uint64_t)bound.bytes + discount;
        search->weight_limit = lesser(search->byte_room, may_tie ? as_slow : as_slow - 1);
    }
}

/* Makes the source's current sample one of the working ones. */
static void match_learn(engine *search) {
    uint32_t lane = samples_learn(&search->samples);
    search->epoch++;
    prune_note_samples(search);
    if (bank_split(&search->bank, lane)) {
        search->split = true;
        search->counters->synth_splits++;
    }
    search->ticks += 2 * (uint64_t)search->bank.entries.count + search->bank.members.count;
    search->last_split = engine_spent(search);
}

/* Splitting visits the whole bank, so a large one is split only now and then. */
static match_outcome learn_if_affordable(engine *search) {
    uint64_t price = 2 * (uint64_t)search->bank.entries.count + search->bank.members.count;
    if (price > CHEAP_SPLIT && engine_spent(search) - search->last_split < 4 * price)
        return MATCH_UNDECIDED;
    match_learn(search);
    return MATCH_LEARNED;
}

static synth_id assemble_entry(result_assembler *assembler, const bank_entry *entry,
                               const index_map *made) {
    if (entry->operation.arity == 0)
        return entry->has_constant
                   ? assemble_node(assembler, synth_constant_node(entry_width(entry), entry->bits))
                   : entry->node;
    synth_id operands[3] = {0};
    for (uint32_t position = 0; position < entry->operation.arity; position++)
        operands[position] = map_get(made, entry->operands[position]);
    return assemble_node(
        assembler, synth_operation_node(entry->operation.opcode, entry_width(entry), operands));
}

static synth_result result_of(engine *search, entry_id root) {
    result_assembler assembler = {search->scratch, search->problem, .result.found = true};
    index_map made = {0};
    index_vector pending = {0};
    VECTOR_PUSH(search->scratch, &pending, root);
    while (pending.count > 0) {
        const bank_entry *entry = bank_at(&search->bank, VECTOR_LAST(&pending));
        uint32_t position = 0;
        while (position < entry->operation.arity && map_get(&made, entry->operands[position]) != 0)
            position++;
        if (position < entry->operation.arity)
            VECTOR_PUSH(search->scratch, &pending, entry->operands[position]);
        else
            map_put(search->scratch, &made, VECTOR_POP(&pending),
                    assemble_entry(&assembler, entry, &made));
    }
    assembler.result.outputs[0] = map_get(&made, root);
    assembler.result.cost = synth_result_cost(search->scratch, search->problem, &assembler.result);
    search->ticks += TICKS_PER_MATCH + 4 * made.count + search->problem->nodes.count / 8;
    return assembler.result;
}

static match_outcome judge(engine *search, const synth_result *result) {
    const synth_problem *problem = search->problem;
    if (!synth_cost_admitted(problem, result->cost) ||
        !cost_is_less(problem->objective, result->cost, search->bound))
        return MATCH_TOO_DEAR;
    if (samples_refute(&search->samples, result))
        return learn_if_affordable(search);
    if (search->guessing)
        return MATCH_ACCEPTED;
    sampler *source = &search->samples.source;
    uint64_t *inputs = ARENA_ARRAY(search->scratch, uint64_t, source->inputs.count);
    solver_answer answer =
        proof_find_inputs(search->prover, search->scratch, problem, result, inputs);
    if (answer == SOLVER_UNSATISFIABLE)
        return MATCH_ACCEPTED;
    if (answer == SOLVER_UNKNOWN || !sampler_load(source, inputs))
        return MATCH_UNDECIDED;
    samples_remember(&search->samples);
    return learn_if_affordable(search);
}

match_outcome match_entry(engine *search, entry_id entry) {
    arena_mark mark = arena_position(search->scratch);
    synth_result result = result_of(search, entry);
    match_outcome outcome = judge(search, &result);
    if (outcome == MATCH_ACCEPTED) {
        search->best = synth_result_copy(search->memory, &result);
        search->base = entry;
        match_set_bound(search, result.cost);
    }
    search->undecided = search->undecided || outcome == MATCH_UNDECIDED;
    arena_rewind(search->scratch, mark);
    return outcome;
}

match_outcome match_sketch(engine *search, const sketch *tree) {
    entry_id entries[SKETCH_PARTS] = {0};
    for (uint32_t index = tree->count; index-- > 0;) {
        const sketch_part *part = &tree->parts[index];
        entry_id operands[3] = {0};
        if (part->kind == PART_OPERATION) {
            for (uint32_t position = 0; position < part->operation.arity; position++)
                operands[position] = entries[part->operands[position]];
            entries[index] = bank_operation(&search->bank, part->operation, operands);
        } else {
            entries[index] = part->kind == PART_ENTRY
                                 ? part->entry
                                 : bank_constant(&search->bank, part->width, part->value);
        }
    }
    return match_entry(search, entries[0]);
}
