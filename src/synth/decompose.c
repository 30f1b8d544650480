/* A small expression that has most bits of the goal right is taken for an approximation. What is
 * left, the goal xor the approximation, is a new problem in which the approximation is at hand. It
 * is enumerated, or approximated in its turn. All this goes by the samples alone, and only the
 * whole program is proved. */
#include "synth/decompose.h"

#include "synth/assemble.h"
#include "synth/bank.h"
#include "synth/cost.h"

enum {
    LEAST_TICKS = 20000000,
    LEAST_BYTES = 20,
    MOST_APPROXIMATIONS = 2, /* in one program */
    HEAVIEST = 11,
    LARGEST_LEVEL = 400000,
    FEW_LEAVES = 2,
    ATTEMPTS = 3,
};

typedef struct {
    goal_context context; /* for guesses */
    synth_budget budget;  /* of each guess */
} decomposer;

bool decompose_suits(const synth_problem *problem, synth_budget budget, code_cost bound) {
    return budget.ticks >= LEAST_TICKS && bound.bytes >= LEAST_BYTES && problem->trap == 0 &&
           problem->objective == OBJECTIVE_SIZE && !problem->goals[0].truth_only;
}

/* Grows with the logarithm of each sample's wrong bits, so that a few samples do not decide. */
static uint32_t distance_of(const sample_set *samples, const lane_values *values) {
    const lane_filter *goal = &samples->working->goal;
    uint32_t width = samples->width, distance = 0;
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t seen = lane_get(values, width, lane) & lane_get(&goal->known, width, lane);
        int wrong = __builtin_popcountll(seen ^ lane_get(&goal->ones, width, lane));
        distance += integer_length((uint64_t)wrong);
    }
    return distance;
}

/* Appends the entry to the problem. */
static synth_id add_entry(arena *memory, synth_problem *problem, const bank *store, entry_id id) {
    const bank_entry *entry = bank_at(store, id);
    if (entry->operation.arity == 0)
        return entry->has_constant
                   ? synth_add_constant(memory, problem, entry_width(entry), entry->bits)
                   : entry->node;
    synth_id operands[3] = {0};
    for (uint32_t position = 0; position < entry->operation.arity; position++)
        operands[position] = add_entry(memory, problem, store, entry->operands[position]);
    return synth_add_operation(memory, problem, entry->operation.opcode, operands[0], operands[1],
                               operands[2]);
}

/* Its goal is the old one xor the approximation. */
static synth_problem remainder_of(arena *memory, const synth_problem *problem, const bank *store,
                                  entry_id approximation) {
    synth_problem rest = *problem;
    rest.nodes.items =
        arena_copy(memory, problem->nodes.items, problem->nodes.count * sizeof(synth_node));
    rest.nodes.capacity = rest.nodes.count;
    synth_id known = add_entry(memory, &rest, store, approximation);
    if (known >= problem->nodes.count)
        rest.nodes.items[known].access = SYNTH_IN_LOCAL;
    rest.goals[0].node =
        synth_add_operation(memory, &rest, integer_opcode(INTEGER_XOR, store->samples->width),
                            problem->goals[0].node, known, 0);
    return rest;
}

static void fill_bank(bank *store, const synth_problem *problem) {
    uint32_t leaves = 0;
    for (synth_id id = 1; id < problem->nodes.count; id++) {
        if (problem->nodes.items[id].access != SYNTH_HIDDEN) {
            bank_list(store, bank_leaf(store, id, 0));
            leaves++;
        }
    }
    if (leaves <= FEW_LEAVES)
        bank_list(store, bank_constant(store, store->samples->width, 1));
    while (store->shelves[SHELF_PLAIN].top < HEAVIEST &&
           bank_next_level_size(store, SHELF_PLAIN) < LARGEST_LEVEL)
        bank_grow(store, SHELF_PLAIN);
}

/* The remainders after the closest expression of each weight, if that is clearly closer than
 * anything lighter. Returns their number. */
static uint32_t approximate(const decomposer *state, const synth_problem *problem,
                            synth_problem remainders[HEAVIEST]) {
    arena *scratch = state->context.scratch;
    arena_mark mark = arena_position(scratch);
    sample_set samples = samples_start(scratch, problem, NULL, 0);
    synth_alphabet alphabet = alphabet_lean(scratch, samples.width);
    bank *store = ARENA_NEW(scratch, bank);
    bank_start(store, scratch, &alphabet, &samples);
    /* Steered samples crowd into corners, where other expressions are the closest. */
    samples.source.plain_draws = 3 * LANE_COUNT / 4;
    if (samples_draw(&samples, LANE_COUNT))
        fill_bank(store, problem);
    uint32_t count = 0, nearest = distance_of(&samples, &(lane_values){0});
    for (uint32_t weight = LEAF_WEIGHT; weight <= HEAVIEST; weight++) {
        const index_vector *level =
            &store->shelves[SHELF_PLAIN].levels[width_index(samples.width)][weight];
        entry_id closest = 0;
        uint32_t least = nearest - nearest / 8;
        for (uint32_t index = 0; index < level->count; index++) {
            const bank_entry *entry = bank_at(store, level->items[index]);
            uint32_t distance = distance_of(&samples, entry->values);
            if (distance < least && !entry_is_constant(entry)) {
                nearest = least = distance;
                closest = level->items[index];
            }
        }
        if (closest != 0)
            remainders[count++] = remainder_of(state->context.memory, problem, store, closest);
    }
    state->context.prover->counters->synth_candidates += store->candidates;
    state->context.prover->counters->synth_ticks += 3 * store->candidates;
    arena_rewind(scratch, mark);
    return count;
}

/* The approximation xor a result for the remainder, as a result for the problem. */
static synth_result recombine(const decomposer *state, const synth_problem *problem,
                              const synth_problem *rest, const synth_result *found) {
    result_assembler assembler = {state->context.memory, problem, .result.found = true};
    uint32_t count = rest->nodes.count + found->nodes.count;
    synth_id *ids = ARENA_ARRAY(state->context.memory, synth_id, count);
    for (synth_id id = 1; id < count; id++) {
        synth_node node = *synth_node_at(rest, found, id);
        node.access = SYNTH_HIDDEN;
        for (uint32_t position = 0; position < 3; position++)
            node.operands[position] = ids[node.operands[position]];
        bool is_made = id >= problem->nodes.count && id != rest->goals[0].node;
        ids[id] = is_made ? assemble_node(&assembler, node) : id;
    }
    synth_node joint = rest->nodes.items[rest->goals[0].node];
    joint.operands[0] = ids[joint.operands[1]];
    joint.operands[1] = ids[found->outputs[0]];
    assembler.result.outputs[0] = assemble_node(&assembler, joint);
    assembler.result.cost = synth_result_cost(state->context.scratch, problem, &assembler.result);
    return assembler.result;
}

/* The recursion is no deeper than MOST_APPROXIMATIONS. */
static synth_result guess(const decomposer *state, const synth_problem *problem, uint32_t depth) {
    synth_result best = {0};
    if (depth > 0)
        best = goal_search(&state->context, problem, state->budget, &best);
    synth_problem remainders[HEAVIEST];
    uint32_t left = depth < MOST_APPROXIMATIONS ? approximate(state, problem, remainders) : 0;
    while (left > 0) {
        synth_problem *rest = &remainders[--left];
        int64_t bytes = best.found ? best.cost.bytes : problem->bound.bytes;
        int64_t spent = LEAF_WEIGHT * (int64_t)(rest->nodes.count - problem->nodes.count);
        if (bytes <= spent + LEAF_WEIGHT)
            continue;
        rest->bound = (code_cost){.bytes = bytes - spent};
        synth_result found = guess(state, rest, depth + 1);
        if (found.found)
            found = recombine(state, problem, rest, &found);
        if (found.found && found.cost.bytes < bytes)
            best = found;
    }
    return best;
}

synth_result decompose(const goal_context *context, const synth_problem *problem,
                       synth_budget budget, code_cost bound) {
    enum { GUESSES = 8 };
    synth_problem whole = *problem;
    whole.bound = (code_cost){.bytes = bound.bytes};
    uint32_t inputs = 0;
    for (synth_id id = 1; id < problem->nodes.count; id++)
        inputs += problem->nodes.items[id].opcode == SYNTH_INPUT;
    uint64_t *examples = ARENA_ARRAY(context->memory, uint64_t, (size_t)ATTEMPTS *inputs);
    decomposer state = {*context, {budget.ticks / GUESSES, budget.disabled}};
    state.context.guessing = state.context.lean = true;
    state.context.examples = examples;
    for (uint32_t attempt = 0; attempt < ATTEMPTS; attempt++) {
        state.context.example_count = attempt;
        synth_result found = guess(&state, &whole, 0);
        if (!found.found || !synth_cost_admitted(problem, found.cost))
            break;
        solver_answer answer = proof_find_inputs(context->prover, context->scratch, problem, &found,
                                                 examples + (size_t)attempt * inputs);
        if (answer == SOLVER_UNSATISFIABLE)
            return found;
        if (answer == SOLVER_UNKNOWN)
            break;
    }
    return (synth_result){0};
}
