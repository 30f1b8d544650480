/* Reads a merged value from memory instead of carrying it in a local.
 *
 * Compilers remove partly redundant loads: they load only on the paths that may have changed a
 * place, and merge the results. That costs a load and a local.set on each such path. If on every
 * edge a phi's operand is what one place holds, the phi is a load of that place. The load cannot
 * trap, since every path has accessed the place. */
#include "passes/function/pass.h"

#include "facts/bounds.h"
#include "facts/contents.h"
#include "facts/stretch.h"

enum { MAX_EDGES = 16, MAX_DEPTH = 3, MAX_PHIS = 8 };

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    const value_numbers *numbers;
    cost_model costs;
} reloader;

/* Whether values are what `load` would read from `place`. */
typedef struct {
    const graph_node *load;
    memory_access place;
    node_id phis[MAX_PHIS]; /* that have been looked into */
    uint32_t phi_count;
} place_claim;

static bool is_in_cell(const reloader *state, const place_claim *claim, node_id value,
                       block_id block) {
    const memory_cell *cell =
        contents_find(contents_at_end(state->numbers->contents, block), &claim->place);
    if (cell == NULL || cell->value == 0 ||
        leader_of(state->numbers, cell->value) != leader_of(state->numbers, value))
        return false;
    return contents_gives_value(state->function, cell, claim->load, cell->place.size) ||
           (type_is_integer(claim->load->type) &&
            range_fits(facts_at(state->facts, value, block).range, cell->place.size * 8,
                       access_extends_sign(claim->load->opcode)));
}

static bool is_like_load(const reloader *state, const place_claim *claim, node_id value) {
    memory_access own;
    return node_at(state->function, value)->opcode == claim->load->opcode &&
           access_describe(state->function, state->numbers, value, &own) &&
           access_same_base(&own, &claim->place) && own.offset == claim->place.offset;
}

static bool is_at_hand(const reloader *state, node_id value, block_id block) {
    const control_flow *flow = facts_control_flow(state->facts);
    block_id home = node_at(state->function, value)->block;
    return home == 0 || (home != block && flow_dominates(flow, home, block));
}

static bool phi_is_in_place(const reloader *state, place_claim *claim, node_id phi);

/* The cells know nothing of merges of many edges, nor of the loads that this pass has made. */
static bool is_in_place(const reloader *state, place_claim *claim, node_id value, block_id block) {
    const graph *function = state->function;
    bool is_phi = node_at(function, value)->opcode == NODE_PHI;
    code_stretch between;
    if (is_in_cell(state, claim, value, block))
        return true;
    return (is_phi || is_like_load(state, claim, value)) &&
           stretch_survey(function, facts_control_flow(state->facts), value,
                          block_at(function, block)->last, &between) &&
           stretch_keeps(function, state->numbers, &between, &claim->place) &&
           (!is_phi || phi_is_in_place(state, claim, value));
}

static bool phi_is_in_place(const reloader *state, place_claim *claim, node_id phi) {
    const graph *function = state->function;
    const graph_node *merged = node_at(function, phi);
    for (uint32_t index = 0; index < claim->phi_count; index++)
        if (claim->phis[index] == phi)
            return true;
    /* The checker has no invariant that ties a variable of a loop to memory. */
    if (claim->phi_count == MAX_PHIS ||
        facts_control_flow(state->facts)->blocks[merged->block].loop_end != 0 ||
        merged->operand_count > MAX_EDGES ||
        !is_at_hand(state, claim->place.address.root, merged->block))
        return false;
    claim->phis[claim->phi_count++] = phi;
    for (uint32_t edge = 0; edge < merged->operand_count; edge++)
        if (!is_in_place(state, claim, graph_operand(function, phi, edge),
                         graph_predecessor(function, merged->block, edge)))
            return false;
    return true;
}

/* Whether a load that may trap is the last thing of note before `block`, where one like it can. */
static bool is_last_before(const reloader *state, node_id load, block_id block) {
    const graph *function = state->function;
    node_id node = node_at(function, load)->next;
    for (uint32_t count = 0; count < MAX_EDGES; count++, node = node_at(function, node)->next) {
        const graph_node *later = node_at(function, node);
        if (later->next == 0)
            return later->opcode == OP_BR && graph_successor(function, later->block, 0) == block;
        if ((node_effects(function, node) & EFFECTS_WRITING) != 0)
            break;
    }
    return false;
}

typedef struct {
    block_id block;
    const memory_access *place;
    index_vector *dying; /* the users before their operands */
} release_plan;

static int32_t uses_by(const graph *function, node_id phi, node_id value, uint32_t end) {
    int32_t count = 0;
    for (uint32_t edge = 0; edge < end; edge++)
        count += graph_operand(function, phi, edge) == value;
    return count;
}

static bool load_may_go(reloader *state, node_id load, const release_plan *plan) {
    memory_access own;
    return access_is_scalar_load(node_at(state->function, load)->opcode) &&
           access_describe(state->function, state->numbers, load, &own) &&
           (cost_cannot_trap(&state->costs, load) ||
            (access_same_base(&own, plan->place) &&
             access_reach(&own) == access_reach(plan->place) &&
             is_last_before(state, load, plan->block)));
}

static int32_t load_bytes(const reloader *state, node_id load) {
    const graph *function = state->function;
    node_id address = graph_operand(function, load, 0);
    return (int32_t)(node_size(function, load) + (node_is_constant(node_at(function, address))
                                                      ? node_size(function, address)
                                                      : LOCAL_ACCESS_BYTES));
}

/* The bytes that go with a phi: its operands' copies, and the loads and phis that only it uses. */
static int32_t bytes_released(reloader *state, node_id phi, const release_plan *plan,
                              uint32_t depth) {
    const graph *function = state->function;
    uint32_t count = node_at(function, phi)->operand_count;
    int32_t bytes = 0;
    for (uint32_t edge = 0; edge < count && count <= MAX_EDGES; edge++) {
        node_id value = graph_operand(function, phi, edge);
        const graph_node *operand = node_at(function, value);
        if (value == phi || uses_by(function, phi, value, edge) != 0)
            continue;
        int32_t others =
            cost_uses(&state->costs, value)->count - uses_by(function, phi, value, count);
        if (others == 0 && operand->opcode == NODE_PHI && depth < MAX_DEPTH) {
            VECTOR_PUSH(function->scratch, plan->dying, value);
            bytes += bytes_released(state, value, plan, depth + 1);
        } else if (others == 0 && load_may_go(state, value, plan)) {
            VECTOR_PUSH(function->scratch, plan->dying, value);
            bytes += load_bytes(state, value) + LOCAL_ACCESS_BYTES;
        } else if (node_is_constant(operand) ||
                   (others == 1 && operand->opcode < WASM_OPCODE_COUNT)) {
            bytes += LOCAL_ACCESS_BYTES;
        }
    }
    return bytes;
}

static void replace_by_load(reloader *state, node_id phi, node_id model,
                            const index_vector *dying) {
    graph *function = state->function;
    node_id first = phi, address = graph_operand(function, model, 0);
    while (node_at(function, first)->opcode == NODE_PHI)
        first = node_at(function, first)->next;
    const graph_node *original = node_at(function, model);
    node_id load = graph_insert(function, first, original->opcode, original->type, 1, &address);
    node_at(function, load)->immediate = original->immediate;
    node_at(function, load)->offset = original->offset;
    cost_count_operands(&state->costs, load, 1);
    pass_record_replacement(function, state->context, "reloads", phi, load,
                            "in memory on all edges");
    cost_model_replace(&state->costs, phi, load);
    for (uint32_t index = 0; index < dying->count; index++)
        cost_model_remove(&state->costs, dying->items[index]);
    state->context->counters->values_reloaded++;
}

static bool try_load(reloader *state, node_id phi, node_id model) {
    const graph *function = state->function;
    block_id block = node_at(function, phi)->block;
    place_claim claim = {.load = node_at(function, model)};
    if (!access_is_scalar_load(node_at(function, model)->opcode) ||
        !access_describe(function, state->numbers, model, &claim.place) ||
        !is_at_hand(state, graph_operand(function, model, 0), block) ||
        !phi_is_in_place(state, &claim, phi))
        return false;
    index_vector dying = {0};
    int32_t bytes = bytes_released(state, phi, &(release_plan){block, &claim.place, &dying}, 0) -
                    load_bytes(state, model);
    /* A single use takes the load from the stack, and saves a local.get as well. */
    if (cost_uses(&state->costs, phi)->count == 1 && cost_uses(&state->costs, phi)->merges == 0)
        bytes += LOCAL_ACCESS_BYTES;
    if (bytes < 0)
        return false;
    replace_by_load(state, phi, model, &dying);
    return true;
}

/* Takes the loads that lead to `merged` as models. */
static bool try_operands(reloader *state, node_id phi, node_id merged, uint32_t depth) {
    const graph *function = state->function;
    uint32_t count = node_at(function, merged)->operand_count;
    for (uint32_t edge = 0; edge < count && count <= MAX_EDGES; edge++) {
        node_id value = graph_operand(function, merged, edge);
        if (node_at(function, value)->opcode == NODE_PHI
                ? depth == 0 && try_operands(state, phi, value, depth + 1)
                : try_load(state, phi, value))
            return true;
    }
    return false;
}

static bool merges_loads(const graph *function) {
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_PHI (function, block, phi)
            for (uint32_t edge = 0; edge < node_at(function, phi)->operand_count; edge++)
                if (access_is_scalar_load(
                        node_at(function, graph_operand(function, phi, edge))->opcode))
                    return true;
    return false;
}

bool pass_reloads(graph *function, pass_context *context) {
    const level_row *level = level_of(context->settings);
    if (!level->favors_size || !merges_loads(function))
        return false;
    const graph_facts *facts = facts_compute(function);
    const control_flow *flow = facts_control_flow(facts);
    reloader state = {
        function, context, facts, facts_numbers(facts),
        pass_cost_model(function, context, flow, facts_find_safe_nodes(function, facts))};
    bool changed = false;
    for (uint32_t position = flow->count; position-- > 0;) {
        block_id block = flow->order[position];
        if (flow->blocks[block].loop != 0 && !level->only_size)
            continue;
        for (node_id phi = block_at(function, block)->first, next = 0;
             node_at(function, phi)->opcode == NODE_PHI; phi = next) {
            next = node_at(function, phi)->next;
            changed |= try_operands(&state, phi, phi, 0);
        }
    }
    return changed;
}
