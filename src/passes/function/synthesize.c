/* Replaces integer values by cheaper programs that a search has found and proved. It changes bits
 * that nothing demands, so it follows the passes that use facts.
 *
 * A result need agree with the value only on its demanded bits. Two things keep that sound from one
 * rewrite to the next. The facts of whatever sees such a value are no longer used. And a result may
 * read bits of its operands that nothing read before, so those, and all that they are computed
 * from, are from then on demanded in full. If a loop makes the value itself one of them, the search
 * is repeated with that demand. */
#include "passes/function/pass.h"

#include "cost/engine.h"
#include "facts/demand.h"
#include "graph/tidy.h"
#include "passes/function/synthesize_effort.h"
#include "synth/place.h"
#include "synth/predication.h"

/* An expression is cut at a node with this many operations under it. */
enum { ROUNDS_PER_ROOT = 3, TREE_OPERATIONS = 32 };

typedef struct {
    uint32_t operations; /* that die with the root */
    uint32_t context;    /* operations that stay, and are at hand */
    uint32_t conditions;
    bool merges;
} window;

typedef struct {
    window items[5];
    uint32_t count;
} window_list;

static const window_list quick_windows = {{{TREE_OPERATIONS, 1, 2, false}}, 1};
static const window_list deep_windows = {
    {{TREE_OPERATIONS, 3, 3, false}, {TREE_OPERATIONS, 3, 3, true}}, 2};
/* Enumeration finds only small programs, so it starts at every node, with small slices. */
static const window_list growing_windows = {
    {{0, 2, 2, false}, {1, 0, 0, false}, {2, 0, 0, false}, {4, 2, 3, false}, {24, 2, 3, true}}, 5};

typedef struct {
    synthesis_run run;
    graph *function;
    value_demand *demands;
    use_lists users;
    const window_list *windows;
    uint8_t *tree_sizes; /* by node: how many operations it leaves to its user's slice */
    byte_vector pinned;  /* by node: it is demanded in full, whatever `demands` says */
    index_vector work;
    float saved_time;
    bool only_sure; /* of a gain */
    uint32_t rewrites;
    struct {
        graph *function; /* a copy, or NULL */
        uint32_t rewrites, records;
    } before; /* the first rewrite whose gain is in doubt */
} synthesizer;

static bool passes_bits_on(const graph *function, node_id node) {
    return slicer_opcode(function, node) != 0 || (node_at(function, node)->opcode == NODE_PHI &&
                                                  type_is_integer(node_at(function, node)->type));
}

static bool is_fully_demanded(const synthesizer *state, node_id node) {
    return !state->demands[node].only_truth &&
           state->demands[node].bits ==
               integer_mask(facts_width(node_at(state->function, node)->type));
}

static void mark_users_altered(synthesizer *state, node_id root) {
    bool *altered = state->run.source.altered;
    VECTOR_PUSH(state->function->scratch, &state->work, root);
    while (state->work.count > 0) {
        node_id node = VECTOR_POP(&state->work);
        if (altered[node] || is_fully_demanded(state, node))
            continue;
        altered[node] = true;
        for (uint32_t use = state->users.start[node]; use < state->users.start[node + 1]; use++)
            if (type_is_integer(node_at(state->function, state->users.users[use])->type))
                VECTOR_PUSH(state->function->scratch, &state->work, state->users.users[use]);
    }
}

static void pin(synthesizer *state, node_id value) {
    const graph *function = state->function;
    if (value != 0)
        VECTOR_PUSH(function->scratch, &state->work, value);
    while (state->work.count > 0) {
        node_id node = VECTOR_POP(&state->work);
        if (state->pinned.items[node])
            continue;
        state->pinned.items[node] = true;
        for (uint32_t position = 0;
             passes_bits_on(function, node) && position < node_at(function, node)->operand_count;
             position++)
            VECTOR_PUSH(function->scratch, &state->work, graph_operand(function, node, position));
    }
}

static void pin_values_read(synthesizer *state, const slice *cutout, const synth_result *result) {
    uint32_t first_new = cutout->problem.nodes.count;
    if (result->outputs[0] < first_new)
        pin(state, cutout->values[result->outputs[0]]);
    for (uint32_t index = 0; index < result->nodes.count; index++)
        for (uint32_t position = 0; position < 3; position++)
            if (result->nodes.items[index].operands[position] < first_new)
                pin(state, cutout->values[result->nodes.items[index].operands[position]]);
}

static void rewrite(synthesizer *state, const slicer *cut, const slice *cutout,
                    const synth_result *result) {
    graph *function = state->function;
    index_vector *uses = &state->run.source.uses;
    node_id root = cut->dying.items[0], anchor = root, first_new = function->nodes.count,
            output = 0;
    while (node_at(function, anchor)->opcode == NODE_PHI)
        anchor = node_at(function, anchor)->next;
    synth_place(function, anchor, &cutout->problem, result, cutout->values, &output);
    for (node_id node = first_new; node < function->nodes.count; node++) {
        VECTOR_PUSH(function->scratch, uses, 0);
        VECTOR_PUSH(function->scratch, &state->pinned, false);
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++)
            uses->items[graph_operand(function, node, position)]++;
    }
    state->pinned.items[output] |= state->pinned.items[root];
    uses->items[output] += uses->items[root];
    for (uint32_t index = 0; index < cut->released.count; index++)
        uses->items[cut->released.items[index]] -=
            map_get(&cut->lost_uses, cut->released.items[index]);
    graph_replace(function, root, output);
    for (uint32_t index = 1; index < cut->dying.count; index++)
        graph_remove(function, cut->dying.items[index]);
}

static bool guards_time(const synthesizer *state, node_id root) {
    return cost_guards_time(level_of(state->run.context->settings), state->run.source.flow,
                            node_at(state->function, root)->block);
}

static slicer cut_window(synthesizer *state, node_id root, value_demand demand, window size) {
    slicer cut = slicer_start(&state->run.source, node_at(state->function, root)->block);
    slicer_kill(&cut, root, 1);
    slicer_spread(&cut, size.operations, size.merges && !guards_time(state, root));
    cut.allowance = size.context;
    synth_id goal = slicer_translate(&cut, root);
    /* A division that dies must have given the problem its trap. */
    for (uint32_t index = 1; index < cut.dying.count; index++)
        if (node_effects(state->function, cut.dying.items[index]) != 0)
            (void)slicer_translate(&cut, cut.dying.items[index]);
    slicer_add_goal(&cut, goal, demand.bits, demand.only_truth);
    slicer_add_conditions(&cut, size.conditions, state->run.deep);
    return cut;
}

static bool may_slow_loop(const synthesizer *state, const slicer *cut, const slice *cutout,
                          const synth_result *result) {
    node_id root = cut->dying.items[0];
    if (!guards_time(state, root))
        return false;
    proposed_code code = synth_propose(state->function, &cutout->problem, result, cutout->values);
    code.root = root;
    code.is_condition = cutout->problem.goals[0].truth_only;
    code.dying = cut->dying.items;
    code.dying_count = cut->dying.count;
    return cost_may_slow_loop(state->function, state->run.source.flow, &code);
}

/* What the emitter makes of a result is foreseen well unless it takes the place of branches, needs
 * a value in a new place, or takes several from the stack. */
static bool gain_is_sure(const slicer *cut, const slice *cutout, const synth_result *result) {
    const synth_problem *problem = &cutout->problem;
    uint32_t first = problem->nodes.count, stacked = 0;
    uint32_t *uses = ARENA_ARRAY(cut->memory, uint32_t, first + result->nodes.count);
    uses[result->outputs[0]]++;
    for (uint32_t index = 0; index < result->nodes.count; index++)
        for (uint32_t position = 0; position < 3; position++)
            uses[result->nodes.items[index].operands[position]]++;
    for (synth_id id = 1; id < first + result->nodes.count; id++) {
        const synth_node *node = synth_node_at(problem, result, id);
        if (uses[id] == 0 || synth_is_constant(node))
            continue;
        stacked += id < first && node->access != SYNTH_IN_LOCAL;
        if (uses[id] > (id < first ? map_get(&cut->lost_uses, cutout->values[id]) : 1))
            return false;
    }
    for (uint32_t index = 0; index < cut->dying.count; index++)
        if (node_at(cut->function, cut->dying.items[index])->opcode == NODE_PHI)
            return false;
    return stacked <= 1 && result->cost.bytes < problem->bound.bytes;
}

static void keep_a_copy(synthesizer *state) {
    const record_log *log = state->run.context->log;
    state->before.function = graph_clone(state->function, state->function->memory);
    state->before.rewrites = state->rewrites;
    state->before.records = log != NULL ? log->records.count : 0;
    state->saved_time = 0;
}

typedef enum { FOUND_NOTHING, FOUND_OWN_INPUT, FOUND_AND_REWRITTEN } window_outcome;

/* `last_shape` tells the previous window's problem, which need not be posed twice. */
static window_outcome try_window(synthesizer *state, node_id root, value_demand demand, window size,
                                 uint32_t *last_shape) {
    bool was_pinned = state->pinned.items[root];
    slicer cut =
        cut_window(state, root, was_pinned ? (value_demand){UINT64_MAX, false} : demand, size);
    const synth_problem *problem = &cut.builder.problem;
    uint32_t shape = problem->nodes.count << 16 | cut.dying.count << 8 | problem->conditions.count;
    bool repeated = shape == *last_shape;
    *last_shape = shape;
    slice cutout;
    synth_result result;
    if (cut.failed || repeated || !synthesis_solve(&state->run, &cut, root, &cutout, &result) ||
        may_slow_loop(state, &cut, &cutout, &result))
        return FOUND_NOTHING;
    bool is_sure = gain_is_sure(&cut, &cutout, &result);
    if (!is_sure && state->before.function == NULL &&
        (state->only_sure || !synthesis_is_worth_a_trial(&state->run, &cutout, &result)))
        return FOUND_NOTHING;
    pin_values_read(state, &cutout, &result);
    if (state->pinned.items[root] && !was_pinned)
        return FOUND_OWN_INPUT;
    if (state->before.function == NULL && !is_sure)
        keep_a_copy(state);
    state->rewrites++;
    synthesis_note(&state->run, "", &cutout, &result);
    rewrite(state, &cut, &cutout, &result);
    state->saved_time += state->run.saved_time;
    return FOUND_AND_REWRITTEN;
}

static window_outcome try_windows(synthesizer *state, node_id root, value_demand demand) {
    uint32_t last_shape = 0;
    for (uint32_t index = 0; index < state->windows->count; index++) {
        window size = state->windows->items[index];
        if (node_at(state->function, root)->opcode == NODE_PHI && !size.merges)
            continue;
        arena_mark mark = arena_position(state->function->scratch);
        window_outcome outcome = try_window(state, root, demand, size, &last_shape);
        if (outcome != FOUND_NOTHING)
            return outcome;
        arena_rewind(state->function->scratch, mark);
    }
    return FOUND_NOTHING;
}

static bool is_root(const synthesizer *state, node_id node) {
    const slice_source *source = &state->run.source;
    const graph_node *own = node_at(state->function, node);
    return passes_bits_on(state->function, node) && source->uses.items[node] != 0 &&
           (own->opcode != NODE_PHI ||
            (state->run.deep && !guards_time(state, node) &&
             predication_blocks_before(source, own->block, &(predicated_blocks){0})));
}

/* Resubstitution reaches every node of a slice, so a node that will die with its only user needs no
 * slice of its own. */
static bool waits_for_user(synthesizer *state, node_id node) {
    const graph *function = state->function;
    const graph_node *own = node_at(function, node);
    if (state->windows == &growing_windows || slicer_opcode(function, node) == 0 ||
        state->users.start[node + 1] - state->users.start[node] != 1)
        return false;
    node_id user = state->users.users[state->users.start[node]];
    uint32_t size = 1;
    for (uint32_t position = 0; position < own->operand_count; position++)
        if (graph_operand(function, node, position) < state->run.source.node_count)
            size += state->tree_sizes[graph_operand(function, node, position)];
    if (size >= TREE_OPERATIONS || slicer_opcode(function, user) == 0 ||
        node_at(function, user)->block != own->block)
        return false;
    state->tree_sizes[node] = (uint8_t)size;
    return true;
}

/* What a small window has made may be improved on by a larger one. */
static void improve(synthesizer *state, node_id original) {
    node_id root = original;
    for (uint32_t round = 0; round < ROUNDS_PER_ROOT && is_root(state, root); round++) {
        node_id first_new = state->function->nodes.count;
        window_outcome outcome = try_windows(state, root, state->demands[original]);
        if (outcome == FOUND_OWN_INPUT)
            continue;
        if (outcome == FOUND_NOTHING)
            break;
        mark_users_altered(state, original);
        root = graph_resolve(state->function, root);
        if (root < first_new || !state->run.enumerates)
            break;
    }
}

/* Costs are estimates, so the emitter decides whether the rewrites stay. */
static bool pays(synthesizer *state) {
    graph_tidy(state->function);
    graph_tidy(state->before.function);
    int64_t before = cost_emitted_bytes(state->before.function, state->run.context->settings);
    int64_t after = cost_emitted_bytes(state->function, state->run.context->settings);
    return cost_accept(pass_policy(state->run.context),
                       (code_cost){.bytes = before - after, .time = state->saved_time});
}

/* Returns whether rewrites were undone, and sets `changed` if any stay. */
static bool synthesize(graph *function, pass_context *context, bool only_sure, bool *changed) {
    uint32_t count = function->nodes.count;
    synthesizer state = {.run = synthesis_start(function, context),
                         .function = function,
                         .only_sure = only_sure,
                         .demands = facts_compute_demands(function),
                         .users = graph_list_uses(function),
                         .tree_sizes = ARENA_ARRAY(function->scratch, uint8_t, count),
                         .pinned = {ARENA_ARRAY(function->scratch, uint8_t, count), count, count}};
    state.windows = state.run.enumerates ? &growing_windows
                    : state.run.deep     ? &deep_windows
                                         : &quick_windows;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node)
            if (node < count && is_root(&state, node) && !waits_for_user(&state, node) &&
                synthesis_goes_on(&state.run))
                improve(&state, node);
    }
    bool undoes = state.before.function != NULL && !pays(&state);
    if (undoes) {
        *function = *state.before.function;
        if (context->log != NULL)
            context->log->records.count = state.before.records;
        context->counters->synth_reverted += state.rewrites - state.before.rewrites;
        state.rewrites = state.before.rewrites;
    }
    context->counters->synth_values_replaced += state.rewrites;
    *changed |= state.rewrites > 0;
    return undoes;
}

bool pass_synthesize(graph *function, pass_context *context) {
    bool changed = false;
    if (context->synthesis != NULL && synthesize(function, context, false, &changed))
        (void)synthesize(function, context, true, &changed);
    return changed;
}
