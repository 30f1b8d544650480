/* Runs a function once on symbolic values. Every block is run, in layout order, under a guard that
 * says whether control is there, and a loop is run again until the guard of its back edges is
 * proved false. A function of plain branches is predicated as a region instead, which keeps its
 * shape.
 *
 * drive/process.h also unrolls, but is made to give up early: it does not bound a loop that clears
 * one of 64 bits on each trip. And a residue too large for a region would still need this walk. */
#include "synth/specification.h"

#include "synth/region.h"
#include "synth/search.h"

enum { PROOF_TICKS = 100000000, MAX_TRIPS = 129, MAX_STEPS = 1 << 22 };

typedef struct {
    graph *function;
    arena *memory;
    control_flow flow;
    synth_builder builder;
    synth_id never;
    synth_id *guards;   /* by block: of the edges that have arrived since it last ran, or 0 */
    synth_id *arriving; /* by phi: what those edges bring */
    synth_id *current;  /* by node: from the last pass through its block, taken or not */
    synth_id *latest;   /* by node in a loop: from the last pass that was taken */
    uint64_t steps;
    uint32_t *trips; /* by loop header */
    synth_id results[SYNTH_MAX_GOALS];
} unroller;

static synth_id merge(unroller *state, synth_id guard, synth_id value, synth_id earlier) {
    return earlier == 0 ? value
                        : builder_operation(&state->builder, OP_SELECT, value, earlier, guard);
}

static synth_id operand_value(unroller *state, block_id user, node_id node, uint32_t position) {
    node_id operand = graph_operand(state->function, node, position);
    const graph_node *own = node_at(state->function, operand);
    if (node_is_constant(own))
        return builder_constant(&state->builder, facts_width(own->type), own->immediate.bits);
    block_id loop = state->flow.blocks[own->block].loop;
    bool has_left =
        loop != 0 && state->flow.blocks[user].position >= state->flow.blocks[loop].loop_end;
    return has_left ? state->latest[operand] : state->current[operand];
}

static void follow_edge(unroller *state, block_id block, uint32_t successor, synth_id guard) {
    const graph *function = state->function;
    block_id target = graph_successor(function, block, successor);
    if (guard == state->never)
        return;
    uint32_t position = graph_predecessor_index(function, target, block);
    bool is_first = state->guards[target] == 0;
    FOR_EACH_PHI (function, target, phi)
        state->arriving[phi] = merge(state, guard, operand_value(state, block, phi, position),
                                     is_first ? 0 : state->arriving[phi]);
    state->guards[target] =
        is_first ? guard : builder_either(&state->builder, state->guards[target], guard);
}

static void run_terminator(unroller *state, block_id block, synth_id guard) {
    synth_builder *builder = &state->builder;
    const graph_block *own = block_at(state->function, block);
    const graph_node *last = node_at(state->function, own->last);
    synth_id tested = last->operand_count > 0 ? operand_value(state, block, own->last, 0) : 0;
    if (last->opcode == OP_BR) {
        follow_edge(state, block, 0, guard);
    } else if (last->opcode == OP_BR_IF) {
        follow_edge(state, block, 0, builder_both(builder, guard, tested));
        follow_edge(state, block, 1, builder_both(builder, guard, builder_not(builder, tested)));
    } else if (last->opcode == OP_UNREACHABLE) {
        synth_id trap = builder->problem.trap;
        builder->problem.trap = trap == 0 ? guard : builder_either(builder, trap, guard);
    }
    for (uint32_t index = 0; last->opcode == OP_BR_TABLE && index < own->cases.count; index++) {
        uint32_t most = index + 1 == own->cases.count ? UINT32_MAX : index;
        follow_edge(state, block, own->cases.items[index],
                    builder_both(builder, guard, builder_within(builder, tested, index, most)));
    }
    for (uint32_t index = 0; last->opcode == OP_RETURN && index < last->operand_count; index++)
        state->results[index] = merge(state, guard, operand_value(state, block, own->last, index),
                                      state->results[index]);
}

static synth_id run_operation(unroller *state, node_id node, synth_id guard) {
    const graph_node *own = node_at(state->function, node);
    synth_problem *problem = &state->builder.problem;
    synth_id operands[3] = {0};
    for (uint32_t position = 0; position < own->operand_count; position++)
        operands[position] = operand_value(state, own->block, node, position);
    uint32_t opcode = slicer_opcode(state->function, node);
    if (node_effects(state->function, node) == 0)
        return builder_operation(&state->builder, opcode, operands[0], operands[1], operands[2]);
    synth_id division =
        synth_add_operation(state->memory, problem, opcode, operands[0], operands[1], 0);
    synth_add_trap(state->memory, problem, division, guard);
    return division;
}

static void run_block(unroller *state, block_id block) {
    const graph *function = state->function;
    synth_id guard = state->guards[block];
    state->guards[block] = 0;
    for (node_id node = block_at(function, block)->first; node != block_at(function, block)->last;
         node = node_at(function, node)->next) {
        uint32_t opcode = node_at(function, node)->opcode;
        state->steps++;
        if (opcode != NODE_PARAMETER)
            state->current[node] =
                opcode == NODE_PHI ? state->arriving[node] : run_operation(state, node, guard);
        if (state->flow.blocks[block].loop != 0)
            state->latest[node] = merge(state, guard, state->current[node], state->latest[node]);
    }
    run_terminator(state, block, guard);
    if (state->builder.problem.nodes.count > SYNTH_MAX_NODES || ++state->steps > MAX_STEPS)
        arena_fail(state->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the function is too large: unrolled, it has over %d operations or takes "
                   "over %d steps",
                   SYNTH_MAX_NODES, MAX_STEPS);
}

static bool can_hold(unroller *state, synth_id guard) {
    synth_problem question = state->builder.problem;
    question.conditions = (index_vector){&guard, 1, 1};
    counters unused = {0};
    return synth_may_run(&(synth_tools){state->memory, NULL, &unused}, &question,
                         (synth_budget){.ticks = PROOF_TICKS});
}

/* The solver is asked just after the trip counts that loops over bits have. */
static bool goes_round_again(unroller *state, block_id header) {
    synth_id guard = state->guards[header];
    uint32_t trips = ++state->trips[header];
    bool worth_asking = trips > 4 && ((trips - 1) & (trips - 2)) == 0;
    if (guard == 0 || (worth_asking && !synth_is_constant(builder_node(&state->builder, guard)) &&
                       !can_hold(state, guard))) {
        state->guards[header] = state->trips[header] = 0;
        return false;
    }
    if (trips >= MAX_TRIPS && !builder_is(&state->builder, guard, 1))
        arena_fail(state->memory, FAILURE_INPUT, graph_terminator(state->function, header)->offset,
                   "a loop is not known to end within %u trips", trips);
    return true;
}

static void run_function(unroller *state) {
    const control_flow *flow = &state->flow;
    state->guards[state->function->entry] = builder_constant(&state->builder, 32, 1);
    for (uint32_t position = 0; position < flow->count;) {
        block_id block = flow->order[position++];
        if (state->guards[block] != 0)
            run_block(state, block);
        for (block_id loop = flow->blocks[block].loop;
             loop != 0 && flow->blocks[loop].loop_end == position;
             loop = flow->blocks[loop].outer_loop) {
            if (goes_round_again(state, loop)) {
                position = flow->blocks[loop].position;
                break;
            }
        }
    }
}

static specification unroll(graph *function) {
    arena *memory = function->scratch;
    uint32_t count = function->nodes.count;
    unroller state = {.function = function,
                      .memory = memory,
                      .flow = graph_control_flow(function),
                      .builder = builder_start(memory),
                      .guards = ARENA_ARRAY(memory, synth_id, function->blocks.count),
                      .arriving = ARENA_ARRAY(memory, synth_id, count),
                      .current = ARENA_ARRAY(memory, synth_id, count),
                      .latest = ARENA_ARRAY(memory, synth_id, count),
                      .trips = ARENA_ARRAY(memory, uint32_t, function->blocks.count)};
    type_list parameters = function->signature.parameters, results = function->signature.results;
    for (uint32_t index = 0; index < parameters.count; index++)
        synth_add_input(memory, &state.builder.problem, facts_width(parameters.items[index]), 0, 0,
                        SYNTH_IN_LOCAL);
    FOR_EACH_NODE (function, function->entry, node)
        if (node_at(function, node)->opcode == NODE_PARAMETER)
            state.current[node] = node_at(function, node)->immediate.index + 1;
    state.never = builder_constant(&state.builder, 32, 0);
    run_function(&state);
    for (uint32_t index = 0; index < results.count; index++) {
        synth_id zero = builder_constant(&state.builder, facts_width(results.items[index]), 0);
        synth_add_goal(&state.builder.problem,
                       state.results[index] != 0 ? state.results[index] : zero);
    }
    specification whole;
    whole.problem = synth_canonicalize(memory, &state.builder.problem, &whole.parameters);
    for (synth_id id = 1; id < whole.problem.nodes.count; id++)
        whole.parameters[id]--;
    return whole;
}

static bool predicate_whole(graph *function, specification *whole) {
    slice_source source = slice_source_of(function, facts_compute(function));
    branch_region regions[REGION_CHOICES];
    uint32_t count = region_find(&source, function->entry, MOST_PREDICATED_BLOCKS, regions);
    slicer cut = slicer_start(&source, function->entry);
    if (count == 0 || regions[count - 1].exit_count != 0 ||
        !region_slice(&cut, &regions[count - 1]) ||
        cut.builder.problem.goal_count != function->signature.results.count)
        return false;
    FOR_EACH_NODE (function, function->entry, node)
        if (slicer_opcode(function, node) != 0 && !slicer_is_dying(&cut, node))
            return false;
    slice cutout = slicer_finish(&cut);
    *whole = (specification){cutout.problem, cutout.values};
    for (synth_id id = 1; id < cutout.problem.nodes.count; id++)
        if (cutout.values[id] != 0)
            whole->parameters[id] = node_at(function, cutout.values[id])->immediate.index;
    return true;
}

static void check_types(graph *function, type_list types) {
    for (uint32_t index = 0; index < types.count; index++)
        if (!type_is_integer(types.items[index]))
            arena_fail(function->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                       "the function's parameters and results must all be i32 or i64");
}

static void check_function(graph *function) {
    uint32_t results = function->signature.results.count;
    check_types(function, function->signature.parameters);
    check_types(function, function->signature.results);
    if (results == 0 || results > SYNTH_MAX_GOALS)
        arena_fail(function->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "the function must have from 1 to %d results", SYNTH_MAX_GOALS);
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            uint32_t opcode = node_at(function, node)->opcode;
            if (opcode < WASM_OPCODE_COUNT && slicer_opcode(function, node) == 0 &&
                opcode != OP_BR && opcode != OP_BR_IF && opcode != OP_BR_TABLE &&
                opcode != OP_RETURN && opcode != OP_UNREACHABLE)
                arena_fail(function->memory, FAILURE_INPUT, node_at(function, node)->offset,
                           "%s cannot be synthesized: only integer arithmetic and branches can",
                           wasm_opcode_describe(opcode)->name);
        }
    }
}

specification specification_of(graph *function, bool traps_never_happen) {
    check_function(function);
    specification whole;
    if (!predicate_whole(function, &whole))
        whole = unroll(function);
    synth_problem *problem = &whole.problem;
    if (traps_never_happen && problem->trap != 0) {
        VECTOR_PUSH(
            function->scratch, &problem->conditions,
            synth_add_operation(function->scratch, problem, OP_I32_EQZ, problem->trap, 0, 0));
        problem->trap = 0;
    }
    return whole;
}
