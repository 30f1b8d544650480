/* Which locals can be declared non-nullable, and which operands could do with a nullable type.
 *
 * The validator wants a non-nullable local set before it is read, and forgets a set at the end,
 * else or catch of the scope that holds it. A variable that fails this gets a nullable local, and a
 * check wherever its user would not take that type. */
#include "emit/emitter.h"

static bool is_nullable_at(type_list types, uint32_t position) {
    return position >= types.count || type_has_default(types.items[position]);
}

static bool field_takes_null(const graph *function, const graph_node *user, uint32_t field) {
    return type_has_default(
        function->module->types.items[user->immediate.index].fields[field].type);
}

bool emit_takes_null(const graph *function, node_id node, uint32_t position) {
    const graph_node *user = node_at(function, node);
    const wasm_module *module = function->module;
    switch (user->opcode) {
        /* clang-format off */
    case OP_REF_IS_NULL: case OP_REF_AS_NON_NULL: case OP_REF_EQ:
    case OP_REF_TEST: case OP_REF_TEST_NULL: case OP_REF_CAST: case OP_REF_CAST_NULL:
    case OP_STRUCT_GET: case OP_STRUCT_GET_S: case OP_STRUCT_GET_U:
    case OP_ARRAY_GET: case OP_ARRAY_GET_S: case OP_ARRAY_GET_U: case OP_ARRAY_LEN:
    case OP_ARRAY_COPY: case OP_ARRAY_INIT_DATA: case OP_ARRAY_INIT_ELEM:
    case OP_I31_GET_S: case OP_I31_GET_U: case OP_THROW_REF:
        /* clang-format on */
        return true;
    case OP_STRUCT_NEW:
        return field_takes_null(function, user, position);
    case OP_STRUCT_SET:
        return position == 0 || field_takes_null(function, user, user->immediate.second);
    case OP_ARRAY_NEW:
    case OP_ARRAY_NEW_FIXED:
        return field_takes_null(function, user, 0);
    case OP_ARRAY_SET:
    case OP_ARRAY_FILL:
        return position == 0 || field_takes_null(function, user, 0);
    case OP_CALL:
    case OP_RETURN_CALL:
        return is_nullable_at(wasm_function_signature(module, user->immediate.index).parameters,
                              position);
    case OP_CALL_INDIRECT:
    case OP_CALL_REF:
    case OP_RETURN_CALL_INDIRECT:
    case OP_RETURN_CALL_REF:
        return is_nullable_at(wasm_type_signature(module, user->immediate.index).parameters,
                              position);
    case OP_THROW:
        return is_nullable_at(wasm_tag_signature(module, user->immediate.index).parameters,
                              position);
    case OP_RETURN:
        return is_nullable_at(function->signature.results, position);
    case OP_GLOBAL_SET:
        return type_has_default(module->globals.items[user->immediate.index].type);
    case OP_LOCAL_SET:
        return type_has_default(function->local_types.items[user->immediate.index]);
    default:
        return false;
    }
}

/* Follows the scheduled code as the validator will. A slot is a variable's root, or the number of
 * nodes plus a local that stayed one. */
typedef struct {
    emitter *state;
    bool *is_set;
    index_vector sets;    /* the slots that are set, in order */
    index_vector heights; /* of `sets`, where each open scope began */
} tracker;

static uint32_t slot_of(const tracker *track, node_id value) {
    return (uint32_t)(emit_variable(track->state, value) - track->state->variables);
}

static void write_slot(tracker *track, uint32_t slot) {
    if (!track->is_set[slot])
        VECTOR_PUSH(track->state->memory, &track->sets, slot);
    track->is_set[slot] = true;
}

static void read_value(const tracker *track, node_id value) {
    uint32_t slot = slot_of(track, value);
    track->state->variables[slot].is_read_unset |= !track->is_set[slot];
}

static void read_copies(const tracker *track, uint32_t list) {
    for (; list != 0; list = track->state->copies.items[list].next)
        read_value(track, track->state->copies.items[list].value);
}

static void write_copies(tracker *track, uint32_t list) {
    for (; list != 0; list = track->state->copies.items[list].next)
        write_slot(track, slot_of(track, track->state->copies.items[list].phi));
}

static void follow_operation(tracker *track, const graph_node *node) {
    if (node->opcode != OP_LOCAL_GET && node->opcode != OP_LOCAL_SET)
        return;
    uint32_t slot = track->state->function->nodes.count + node->immediate.index;
    if (node->opcode == OP_LOCAL_SET)
        write_slot(track, slot);
    track->state->pinned_read_unset[node->immediate.index] |= !track->is_set[slot];
}

static void open_scope(tracker *track) {
    VECTOR_PUSH(track->state->memory, &track->heights, track->sets.count);
}

static void follow_mark(tracker *track, scope_mark mark) {
    while (track->sets.count > VECTOR_LAST(&track->heights))
        track->is_set[VECTOR_POP(&track->sets)] = false;
    track->heights.count -= mark.is_end;
}

static void follow_item(tracker *track, code_item item) {
    const emitter *state = track->state;
    if (item.kind == ITEM_BRANCH || item.kind == ITEM_JUMP)
        read_copies(track, item.copies);
    else if (item.kind == ITEM_GET)
        read_value(track, item.subject);
    write_copies(track, item.copies);
    switch (item.kind) {
    case ITEM_OPERATION:
        follow_operation(track, node_at(state->function, item.subject));
        break;
    case ITEM_SET:
    case ITEM_TEE:
        write_slot(track, slot_of(track, item.subject));
        break;
    case ITEM_BRANCH:
        /* These stand in an arm of their own, so what they set is forgotten at once. */
        read_copies(track, state->plans[item.subject].edge_copies);
        if (state->plans[item.subject].branch_scope != 0)
            open_scope(track);
        break;
    case ITEM_OPEN:
        open_scope(track);
        break;
    case ITEM_MARK:
        follow_mark(track, state->marks.items[item.subject]);
        break;
    default:
        break;
    }
}

void emit_find_unset_reads(emitter *state) {
    const graph *function = state->function;
    state->pinned_read_unset = ARENA_ARRAY(state->memory, bool, function->local_types.count);
    if ((function->module->features & FEATURE_GC) == 0)
        return;
    size_t slots = (size_t)function->nodes.count + function->local_types.count;
    tracker track = {.state = state, .is_set = ARENA_ARRAY(state->memory, bool, slots)};
    open_scope(&track);
    FOR_EACH_NODE (function, function->entry, node)
        if (node_at(function, node)->opcode == NODE_PARAMETER)
            write_slot(&track, slot_of(&track, node));
    for (uint32_t index = 0; index < state->items.count; index++)
        follow_item(&track, state->items.items[index]);
}
