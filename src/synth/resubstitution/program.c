/* The program that resubstitution works on. Its nodes are visited from the output down, first for
 * replacements of one new operation, then of two and of three; any improvement starts that again.
 * A node that has one user need only meet what that user asks of it in each sample.
 *
 * Each improvement is proved against the program before it, as soon as the program is good enough
 * to be a result. A counterexample joins the samples. */
#include "synth/resubstitute.h"

#include "synth/assemble.h"
#include "synth/cost.h"
#include "synth/resubstitution/hunt.h"

enum {
    MAX_PROBLEM_NODES = 160,
    FIRST_LANES = 8,
    LANES_PER_TEST = 2,
    MOST_FIRST_LANES = 24,
    MOST_COUNTS = 8,
    RESERVE_BATCHES = 3,
    MAX_REFUTATIONS = 16,
    MOST_BUDGETS = 3,
    /* Z3 takes as long as a hundred searches. It is for small problems and large gains. */
    NODES_FOR_Z3 = 9,
    GAIN_FOR_Z3 = 12,
    TICKS_FOR_LONG_PROOFS = 100000,
    CYCLE_WEIGHT = 8,
};

/* The work of a level grows with a power of the number of divisors, so it starts with few. */
typedef struct {
    uint8_t level;
    uint8_t values, constants; /* how many divisors there are besides the node's own leaves */
} stage;

static const stage stages[] = {{1, 12, 6}, {2, 2, 2}, {2, 7, 4}, {3, 1, 1}, {3, 6, 4}};
enum { OUTPUT_STAGES = 2, BESIDE_DISTANCE = 2, FAR = 6 };

typedef struct {
    piece own;
    uint32_t uses;      /* in the program */
    uint32_t remaining; /* of those, without the node to be replaced */
    bool depends;       /* on that node */
    uint8_t distance;   /* from that node, up to FAR, if that reads it; otherwise 0 */
    uint8_t rank;
    bool visited;
} node_state;

typedef struct {
    hunt search;
    sample_set samples;
    arena_mark start;  /* of the scratch arena */
    node_state *nodes; /* by id */
    uint32_t first, count;
    uint64_t required; /* the inputs that the goal is seen to depend on */
    synth_prover *prover;
    synth_result proved; /* the last program known to give the goal's value; found if a result */
    uint64_t first_step; /* the name of the first step from there */
    uint32_t refutations;
    uint32_t stage;
    uint32_t output_stages; /* how many have found no replacement for the output */
    bool only_output, may_use_z3;
    bool has_context; /* conditions, or values at hand whose computation is known */
    uint64_t budget;
    uint64_t ticks; /* at which to stop */
} improver;

static const synth_node *node_of(const improver *state, synth_id id) {
    return synth_node_at(state->search.problem, &state->search.program, id);
}

static bool is_computed(const improver *state, synth_id id) {
    return id >= state->first && !synth_is_constant(node_of(state, id));
}

/* Not found if it reads a value that is not at hand. */
static synth_result own_program(const goal_context *context, const synth_problem *problem) {
    result_assembler assembler = {context->memory, problem, .result.found = true};
    synth_id goal = problem->goals[0].node, *ids = ARENA_ARRAY(context->memory, synth_id, goal + 1);
    ids[goal] = goal;
    for (synth_id id = goal; id > 0; id--) {
        const synth_node *node = &problem->nodes.items[id];
        if (ids[id] == 0 || node->access != SYNTH_HIDDEN)
            continue;
        if (node->opcode == SYNTH_INPUT)
            return (synth_result){0};
        for (uint32_t position = 0; position < 3; position++)
            ids[node->operands[position]] = node->operands[position];
    }
    for (synth_id id = 1; id <= goal; id++) {
        synth_node node = problem->nodes.items[id];
        if (ids[id] == 0 || node.access != SYNTH_HIDDEN)
            continue;
        for (uint32_t position = 0; position < 3; position++)
            node.operands[position] = ids[node.operands[position]];
        ids[id] = assemble_node(&assembler, node);
    }
    assembler.result.outputs[0] = ids[goal];
    assembler.result.cost = synth_result_cost(context->scratch, problem, &assembler.result);
    return assembler.result;
}

/* The counts that a constant suggests: itself, or where its bits begin and end, each also combined
 * with the first few others. */
static void note_constant(hunt *search, uint32_t width, uint64_t bits) {
    const uint64_t own[] = {bits < width ? bits : integer_trailing_zeros(bits),
                            bits < width ? bits : width - integer_length(bits)};
    uint64_t others = __builtin_popcountll(search->shift_counts) < 4 ? search->shift_counts | 1 : 1;
    for (; others != 0; others &= others - 1) {
        uint64_t other = integer_trailing_zeros(others);
        for (size_t index = 0; index < ARRAY_LENGTH(own); index++)
            search->shift_counts |=
                (uint64_t)1 << (own[index] + other) % width |
                (uint64_t)1 << (own[index] > other ? own[index] - other : other - own[index]);
    }
    if (bits != 0)
        search->shift_counts |= (uint64_t)1 << integer_trailing_zeros(bits);
}

/* Evaluates the program on the working samples. */
static void refresh(improver *state) {
    hunt *search = &state->search;
    arena_rewind(search->scratch, state->start);
    state->count = state->first + search->program.nodes.count;
    state->nodes = ARENA_ARRAY(search->scratch, node_state, state->count);
    lane_values *values = ARENA_ARRAY(search->scratch, lane_values, search->program.nodes.count);
    (void)samples_evaluate(&state->samples, state->samples.working, &search->program, values);
    search->shift_counts = 0;
    for (synth_id id = 1, input = 0; id < state->count; id++) {
        const synth_node *node = node_of(state, id);
        piece *own = &state->nodes[id].own;
        *own = (piece){.meaning.result_width = node->width,
                       .node = id,
                       .is_constant = synth_is_constant(node),
                       .bits = node->bits,
                       .values = id < state->first ? state->samples.working->values[id]
                                                   : &values[id - state->first]};
        if (node->opcode == SYNTH_INPUT)
            own->inputs = samples_input_bit(input++);
        for (uint32_t position = 0; position < 3 && node->operands[position] != 0; position++) {
            own->inputs |= state->nodes[node->operands[position]].own.inputs;
            state->nodes[node->operands[position]].uses += id >= state->first;
        }
        own->is_condition = integer_is_comparison(integer_operation_of(node->opcode).kind) ||
                            __builtin_popcountll(node->known) == node->width - 1;
        if (node->opcode == OP_SELECT || node->opcode == OP_I32_EQZ)
            state->nodes[node->operands[node->opcode == OP_SELECT ? 2 : 0]].own.is_condition = true;
    }
    for (synth_id id = state->count - 1; id >= state->first; id--) {
        const synth_node *node = node_of(state, id), *last = node_of(state, node->operands[1]);
        integer_kind kind = integer_operation_of(node->opcode).kind;
        if (synth_is_constant(last) && kind >= INTEGER_MUL &&
            __builtin_popcountll(search->shift_counts) < MOST_COUNTS)
            note_constant(search, last->width, last->bits);
    }
    state->nodes[search->program.outputs[0]].uses++;
    search->steps += 4 * (uint64_t)state->count;
    search->learned = false;
}

/* What the last of that many uses adds to a node's cost. */
static int32_t use_weight(const improver *state, synth_id id, uint32_t uses) {
    const synth_node *node = node_of(state, id);
    if (synth_is_constant(node))
        return hunt_weigh(&state->search, cost_of_constant(node->width, node->bits));
    synth_access access = id < state->first ? node->access : SYNTH_ON_STACK;
    return hunt_weigh(&state->search,
                      cost_minus(synth_use_cost(access, uses), synth_use_cost(access, uses - 1)));
}

static int32_t own_weight(const improver *state, synth_id id) {
    return hunt_weigh(&state->search, cost_of_synthesized(node_of(state, id)->opcode));
}

/* Takes away a node's uses of its operands, and all that dies by it. Returns what that saves. */
static int32_t release(improver *state, synth_id id) {
    if (!is_computed(state, id))
        return use_weight(state, id, 1);
    int32_t saved = own_weight(state, id);
    const synth_id *operands = node_of(state, id)->operands;
    for (uint32_t position = 0; position < 3 && operands[position] != 0; position++) {
        node_state *operand = &state->nodes[operands[position]];
        saved += use_weight(state, operands[position], operand->remaining--);
        if (operand->remaining == 0 && is_computed(state, operands[position]))
            saved += release(state, operands[position]);
    }
    return saved;
}

/* A value that the program shares may be shared again, so it counts as no more than a fetch. */
static void price_nodes(improver *state) {
    for (synth_id id = 1; id < state->count; id++) {
        node_state *each = &state->nodes[id];
        const synth_id *operands = node_of(state, id)->operands;
        bool dies = is_computed(state, id) && each->remaining == 0;
        each->own.weight =
            dies ? own_weight(state, id) : use_weight(state, id, each->remaining + 1);
        each->depends = id == state->search.node;
        for (uint32_t position = 0; id >= state->first && position < 3; position++) {
            each->depends |= state->nodes[operands[position]].depends;
            each->own.weight += dies ? state->nodes[operands[position]].own.weight : 0;
        }
        if (dies && each->uses > 1 && each->own.weight > state->search.fetch_weight)
            each->own.weight = state->search.fetch_weight;
    }
}

/* Returns the inputs that the program reads only through the node. */
static uint64_t mark_below(improver *state, synth_id node) {
    uint64_t elsewhere = 0;
    for (synth_id id = state->count - 1; id > 0; id--) {
        const node_state *each = &state->nodes[id];
        if (id < state->first && each->remaining > 0 && id != node)
            elsewhere |= each->own.inputs;
        uint8_t next = each->distance < FAR ? each->distance + 1 : FAR;
        for (uint32_t position = 0; position < 3 && (each->distance != 0 || id == node);
             position++) {
            uint8_t *distance = &state->nodes[node_of(state, id)->operands[position]].distance;
            *distance = *distance == 0 || next < *distance ? next : *distance;
        }
    }
    return state->nodes[node].own.inputs & ~elsewhere;
}

/* 0 for a leaf of the node, up to FAR for other divisors, and more for what is none. */
static uint32_t rank_of(const improver *state, synth_id id) {
    const node_state *each = &state->nodes[id];
    bool is_leaf = id < state->first;
    if (each->depends || each->own.weight > state->search.room ||
        (is_leaf && node_of(state, id)->access == SYNTH_HIDDEN))
        return FAR + 1;
    if (each->distance == 0) {
        bool related = (each->own.inputs & state->nodes[state->search.node].own.inputs) != 0;
        return related                                                     ? BESIDE_DISTANCE
               : stages[state->stage].level == 1 && !each->own.is_constant ? FAR
                                                                           : FAR + 1;
    }
    if (is_leaf && each->uses > 0)
        return 0;
    return each->uses > 1 ? 1 : each->distance;
}

/* Returns how many were taken that are not leaves of the node. */
static uint32_t add_divisors(improver *state, bool constants, uint32_t most, uint32_t end) {
    hunt *search = &state->search;
    uint32_t taken = 0;
    for (uint32_t rank = constants; rank <= FAR; rank++) {
        for (synth_id id = state->count - 1; id > 0; id--) {
            if (state->nodes[id].rank != rank || state->nodes[id].own.is_constant != constants)
                continue;
            if (search->divisor_count == end || (rank > 0 && taken == most))
                return taken;
            search->divisors[search->divisor_count++] = &state->nodes[id].own;
            taken += rank > 0;
        }
    }
    return taken;
}

/* Returns false if the stage before has had the same ones at the same level. */
static bool choose_divisors(improver *state) {
    hunt *search = &state->search;
    const stage *own = &stages[state->stage], *before = own - (state->stage > 0);
    for (synth_id id = 1; id < state->count; id++)
        state->nodes[id].rank = (uint8_t)rank_of(state, id);
    search->divisor_count = 0;
    uint32_t values = add_divisors(state, false, own->values, MAX_DIVISORS - own->constants);
    search->variable_count = search->divisor_count;
    uint32_t constants = add_divisors(state, true, own->constants, MAX_DIVISORS);
    return before == own || before->level != own->level || values > before->values ||
           constants > before->constants;
}

static void price_inputs(improver *state) {
    hunt *search = &state->search;
    for (uint32_t input = 0; input < integer_length(state->required); input++)
        search->shares[input] = search->room + search->operation_weight + 1;
    for (uint32_t index = 0; index < search->variable_count; index++) {
        const piece *own = search->divisors[index];
        uint64_t read = own->inputs & state->required;
        for (uint64_t rest = read; rest != 0; rest &= rest - 1) {
            int32_t *least = &search->shares[integer_trailing_zeros(rest)];
            int32_t share = (own->weight + search->operation_weight) / __builtin_popcountll(read);
            *least = share < *least ? share : *least;
        }
    }
}

static void seek(improver *state, synth_id node, const target *wanted) {
    hunt *search = &state->search;
    uint32_t level = stages[state->stage].level;
    for (synth_id id = 1; id < state->count; id++) {
        state->nodes[id].remaining = state->nodes[id].uses;
        state->nodes[id].distance = 0;
    }
    search->node = node;
    search->room = release(state, node) - 1;
    search->steps += 3 * (uint64_t)state->count;
    if (search->room < (int32_t)level * search->operation_weight && level > 1)
        return;
    price_nodes(state);
    uint64_t only_here = mark_below(state, node);
    if (!choose_divisors(state))
        return;
    price_inputs(state);
    frame top = {.missing =
                     state->required & (level == 1 ? only_here : state->nodes[node].own.inputs)};
    compound_solve(search, wanted, &top, level);
}

static bool sweep_ends(const improver *state) {
    return state->search.best.found || hunt_stops(&state->search);
}

static void visit(improver *state, synth_id node, const target *wanted) {
    state->nodes[node].visited = true;
    bool is_output = node == state->search.program.outputs[0];
    if (!is_output || state->output_stages <= state->stage)
        seek(state, node, wanted);
    if (is_output && state->output_stages <= state->stage && !sweep_ends(state))
        state->output_stages = state->stage + 1;
    const synth_node *own = node_of(state, node);
    if (!is_computed(state, node) || state->only_output)
        return;
    opening step = {.meaning = integer_operation_of(own->opcode)};
    if (own->opcode == OP_SELECT)
        step.meaning.width = step.meaning.result_width = own->width;
    for (uint32_t position = 0; position < 3; position++)
        step.operands[position] = state->nodes[own->operands[position]].own.values;
    for (; step.position < 3 && !sweep_ends(state); step.position++) {
        synth_id id = own->operands[step.position];
        const node_state *operand = &state->nodes[id];
        bool may_shorten = operand->own.is_constant && state->stage == 0 &&
                           use_weight(state, id, 1) > state->search.fetch_weight;
        if (operand->visited || (!is_computed(state, id) && !may_shorten))
            continue;
        target rest;
        if (operand->uses > 1)
            target_of_values(&state->samples, piece_width(&operand->own), operand->own.values,
                             &rest);
        else
            (void)target_through(wanted, &step, &rest);
        state->search.steps += wanted->count;
        visit(state, id, &rest);
    }
}

/* Samples are not charged for: few are drawn, whatever the budget. */
static uint64_t ticks_spent(const improver *state) {
    return state->search.steps / STEPS_PER_TICK;
}

static uint32_t proof_budget(const improver *state) {
    code_cost gain =
        cost_minus(state->proved.found ? state->proved.cost : state->search.problem->bound,
                   state->search.program.cost);
    int64_t units = gain.bytes + (state->search.cycle_weight != 0 ? (int64_t)gain.time : 0);
    if (state->budget >= TICKS_FOR_LONG_PROOFS)
        return state->prover->proof_budget;
    bool is_small = !state->has_context && state->first <= NODES_FOR_Z3 + units;
    return state->may_use_z3 && (is_small || units >= GAIN_FOR_Z3) ? SOLVER_BUDGET_SMALL : 0;
}

/* Proves the program if it is a result, or else goes back to the last one that was. */
static void settle(improver *state) {
    hunt *search = &state->search;
    if (!synth_cost_admitted(search->problem, search->program.cost))
        return;
    sampler *source = &state->samples.source;
    uint64_t *inputs = ARENA_ARRAY(search->scratch, uint64_t, source->inputs.count);
    uint64_t charged = state->prover->ticks;
    proof_step step = {&state->proved, &search->program, proof_budget(state)};
    solver_answer answer =
        proof_check_step(state->prover, search->scratch, search->problem, step, inputs);
    if (answer == SOLVER_UNSATISFIABLE) {
        state->proved = search->program;
        state->proved.found = true;
        /* Where there was one gain there are often more. */
        state->ticks += state->ticks < MOST_BUDGETS * state->budget ? state->budget / 2 : 0;
    } else if (answer == SOLVER_SATISFIABLE && state->refutations++ < MAX_REFUTATIONS &&
               sampler_load(source, inputs)) {
        samples_remember(&state->samples);
        (void)samples_learn(&state->samples);
    } else {
        map_put(search->memory, &search->unproved, state->first_step, 1);
    }
    /* One failure of Z3 ends an ordinary search, but a few counterexamples should not. */
    charged = state->prover->ticks - charged;
    search->steps += charged >= PROVER_START_TICKS / 8 ? charged * STEPS_PER_TICK : charged / 4;
    search->program = state->proved;
    state->first_step = 0;
}

/* Visits the nodes until one is replaced, which it returns, or until `stop_at` ticks. */
static bool sweep(improver *state, uint64_t stop_at) {
    hunt *search = &state->search;
    do {
        if (ticks_spent(state) >= stop_at)
            return false;
        search->step_limit = search->steps + (stop_at - ticks_spent(state)) * STEPS_PER_TICK;
        refresh(state);
        target goal;
        target_of_goal(&state->samples, &goal);
        visit(state, search->program.outputs[0], &goal);
    } while (search->learned && !search->best.found);
    if (!search->best.found)
        return false;
    if (state->first_step == 0)
        state->first_step = hunt_step_name(search, search->best.cost);
    search->program = search->best;
    search->best.found = false;
    state->output_stages = 0;
    settle(state);
    return true;
}

/* A short program for the whole makes work on the parts needless, so most of the ticks may go to
 * the output alone. */
static void improve(improver *state) {
    settle(state);
    state->only_output = true;
    while (state->stage < OUTPUT_STAGES)
        state->stage = sweep(state, state->ticks - state->budget / 3) ? 0 : state->stage + 1;
    state->only_output = false;
    for (state->stage = 0; state->stage < ARRAY_LENGTH(stages);)
        state->stage = sweep(state, state->ticks) ? 0 : state->stage + 1;
    arena_rewind(state->search.scratch, state->start);
}

static void survey(improver *state) {
    hunt *search = &state->search;
    const synth_problem *problem = search->problem;
    for (synth_id id = 1; id < problem->nodes.count; id++) {
        const synth_node *node = &problem->nodes.items[id];
        state->has_context |= problem->conditions.count > 0 ||
                              (node->access != SYNTH_HIDDEN && node->opcode != SYNTH_INPUT);
        search->is_wide |= node->width == 64;
        search->divides |= node->access == SYNTH_HIDDEN &&
                           integer_is_division(integer_operation_of(node->opcode).kind);
    }
    search->cycle_weight = problem->objective == OBJECTIVE_SPEED ? CYCLE_WEIGHT : 0;
    search->operation_weight = hunt_weigh(search, cost_of_synthesized(OP_I32_ADD));
    search->fetch_weight = hunt_weigh(search, cost_of_accesses(1));
}

synth_result resubstitute(const goal_context *context, const synth_problem *problem,
                          synth_budget budget) {
    if (problem->nodes.count > MAX_PROBLEM_NODES || budget.ticks == 0)
        return (synth_result){0};
    synth_result original = own_program(context, problem);
    if (!original.found)
        return original;
    improver state = {.samples = samples_start(context->memory, problem, NULL, RESERVE_BATCHES),
                      .start = arena_position(context->scratch),
                      .first = problem->nodes.count,
                      .prover = context->prover,
                      .proved = original,
                      .may_use_z3 = (budget.disabled & SYNTH_SLOW_PROOFS) == 0,
                      .budget = budget.ticks,
                      .ticks = budget.ticks};
    state.proved.found = false;
    state.search = (hunt){context->memory,
                          context->scratch,
                          problem,
                          &state.samples,
                          .counters = context->prover->counters,
                          .program = original};
    survey(&state);
    uint32_t lanes = FIRST_LANES + LANES_PER_TEST * state.samples.source.tests.count;
    if (samples_draw(&state.samples, lanes < MOST_FIRST_LANES ? lanes : MOST_FIRST_LANES)) {
        state.required = samples_required_inputs(&state.samples);
        improve(&state);
    }
    state.search.counters->synth_ticks += ticks_spent(&state) + state.samples.source.steps / 2;
    return state.proved.found ? state.proved : (synth_result){0};
}
