/* Scalar replacement. An object escapes unless all its uses get or set a slot that is a constant
 * within its bounds, or ask for its length. One that does not escape is never seen as an object,
 * and none of those uses can trap. So each slot is a variable, which goes into SSA form. */
#include "passes/function/objects.h"

#include "graph/ssa.h"

/* A slot may need a phi at every join, and an array that is longer may fail to be allocated. */
enum { MAX_SLOTS = 32, MAX_USES = 64 };

typedef struct {
    graph *function;
    use_lists uses;
    uint32_t *order; /* by node: rises along the layout */
    ssa_repair *repair;
    node_id users[MAX_USES]; /* of the object at hand, in that order */
    uint32_t user_count;
} dissolver;

static bool is_harmless(const graph *function, node_id user, node_id object, uint32_t slots) {
    const graph_node *access = node_at(function, user);
    for (uint32_t position = 1; position < access->operand_count; position++)
        if (graph_operand(function, user, position) == object)
            return false;
    /* A handler sees only the values from before its try. */
    if (opcode_sets_slot(access->opcode) && function->regions.count > 1)
        return false;
    return access->opcode == OP_ARRAY_LEN ||
           ((opcode_gets_slot(access->opcode) || opcode_sets_slot(access->opcode)) &&
            references_slot(function, user) < slots);
}

static bool list_users(dissolver *state, node_id object, uint32_t slots) {
    state->user_count = 0;
    for (uint32_t use = state->uses.start[object]; use < state->uses.start[object + 1]; use++) {
        node_id user = state->uses.users[use];
        if (state->user_count == MAX_USES || !is_harmless(state->function, user, object, slots))
            return false;
        uint32_t place = state->user_count++;
        for (; place > 0 && state->order[state->users[place - 1]] > state->order[user]; place--)
            state->users[place] = state->users[place - 1];
        state->users[place] = user;
    }
    return true;
}

static bool names_slot(const graph *function, node_id user, uint32_t slot) {
    uint32_t opcode = node_at(function, user)->opcode;
    return (opcode_gets_slot(opcode) || opcode_sets_slot(opcode)) &&
           references_slot(function, user) == slot;
}

static node_id value_set_by(const graph *function, node_id set) {
    return graph_operand(function, set, node_at(function, set)->operand_count - 1);
}

/* Returns whether anything sets the slot. */
static bool define_slot(dissolver *state, node_id object, uint32_t slot, node_id initial) {
    const graph *function = state->function;
    bool is_set = false;
    ssa_define(state->repair, node_at(function, object)->block, initial);
    for (uint32_t index = 0; index < state->user_count; index++) {
        node_id user = state->users[index];
        if (!names_slot(function, user, slot) || !opcode_sets_slot(node_at(function, user)->opcode))
            continue;
        ssa_define(state->repair, node_at(function, user)->block, value_set_by(function, user));
        is_set = true;
    }
    return is_set;
}

static node_id value_on_entry(dissolver *state, node_id variable, block_id block) {
    graph *function = state->function;
    node_id phi = graph_new_phi(function, block, node_at(function, variable)->type);
    for (uint32_t edge = 0; edge < block_at(function, block)->predecessors.count; edge++)
        graph_add_operand(function, phi, variable);
    ssa_rewrite(state->repair, phi);
    return phi;
}

static void dissolve_slot(dissolver *state, node_id object, uint32_t slot) {
    graph *function = state->function;
    wasm_field field =
        wasm_slot_type(function->module, node_at(function, object)->immediate.index, slot);
    node_id variable = graph_new_node(function, NODE_PHI, field_unpacked_type(field), 0, NULL);
    node_id value = objects_initial_value(function, object, slot);
    ssa_begin(state->repair, variable);
    bool is_set = define_slot(state, object, slot, value);
    block_id block = node_at(function, object)->block;
    for (uint32_t index = 0; index < state->user_count; index++) {
        node_id user = state->users[index];
        const graph_node *access = node_at(function, user);
        if (!names_slot(function, user, slot))
            continue;
        if (opcode_sets_slot(access->opcode)) {
            value = value_set_by(function, user);
            block = access->block;
            graph_remove(function, user);
            continue;
        }
        if (is_set && access->block != block)
            value = value_on_entry(state, variable, access->block);
        block = access->block;
        graph_replace(function, user, objects_insert_unpacking(function, user, value));
    }
}

static bool dissolve(dissolver *state, node_id object) {
    graph *function = state->function;
    uint32_t slots = references_slot_count(function, object);
    if (slots > MAX_SLOTS || !list_users(state, object, slots))
        return false;
    for (uint32_t slot = 0; slot < slots; slot++)
        dissolve_slot(state, object, slot);
    for (uint32_t index = 0; index < state->user_count; index++)
        if (node_at(function, state->users[index])->opcode == OP_ARRAY_LEN)
            graph_replace(function, state->users[index], graph_constant(function, TYPE_I32, slots));
    graph_remove(function, object);
    return true;
}

bool objects_dissolve(graph *function, pass_context *context) {
    dissolver state = {.function = function,
                       .uses = graph_list_uses(function),
                       .order = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count),
                       .repair = ssa_create(function)};
    index_vector objects = {0};
    uint32_t order = 0;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            state.order[node] = order++;
            if (opcode_makes_object(node_at(function, node)->opcode))
                VECTOR_PUSH(function->scratch, &objects, node);
        }
    }
    /* An object that another one held has a removed user now, and waits for the next run. */
    bool changed = false;
    for (uint32_t index = 0; index < objects.count; index++) {
        if (!dissolve(&state, objects.items[index]))
            continue;
        record_rewrite(context->log, "objects", "never escapes", "v%u => its fields",
                       objects.items[index]);
        context->counters->allocations_removed++;
        changed = true;
    }
    return changed;
}
