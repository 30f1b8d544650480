/* Partial evaluation of references: tests, casts and null checks whose outcome is known, reads of
 * slots and lengths whose value is at hand, and writes that the next one overwrites.
 *
 * An access traps on null, so it goes only where its reference cannot be null. A null check goes
 * where the access that it feeds would trap in its place, before anything can be seen. */
#include "passes/function/objects.h"

#include "facts/facts.h"
#include "facts/stretch.h"

enum { MAX_DISTANCE = 32, I31_BITS = 31 };

/* A repeated read compresses better than a new local does. */
enum { SURCHARGE = 2 };

typedef struct {
    graph *function;
    pass_context *context;
    control_flow flow;
    reference_facts *references;
    const graph_facts *integers; /* NULL until they are needed */
    cost_model costs;
    bool changed;
} simplifier;

static wasm_field slot_type(const graph *function, node_id access) {
    const graph_node *subject = node_at(function, access);
    return wasm_slot_type(function->module, subject->immediate.index, subject->immediate.second);
}

node_id objects_initial_value(graph *function, node_id allocation, uint32_t slot) {
    const graph_node *made = node_at(function, allocation);
    uint32_t position = wasm_slot_operand(made->opcode, slot);
    if (position != WASM_NO_INDEX)
        return graph_operand(function, allocation, position);
    value_type type =
        field_unpacked_type(wasm_slot_type(function->module, made->immediate.index, slot));
    return type_is_reference(type)
               ? graph_intern_constant(function, OP_REF_NULL, type, (wasm_immediate){.bits = type})
               : graph_constant(function, type, 0);
}

static node_id insert_with_constant(graph *function, node_id anchor, uint32_t opcode, node_id value,
                                    uint64_t bits) {
    return graph_insert(function, anchor, opcode, TYPE_I32, 2,
                        (node_id[]){value, graph_constant(function, TYPE_I32, bits)});
}

node_id objects_insert_unpacking(graph *function, node_id get, node_id value) {
    uint32_t bits = field_packed_bits(slot_type(function, get));
    if (bits == 0)
        return value;
    if (!opcode_extends_slot_sign(node_at(function, get)->opcode))
        return insert_with_constant(function, get, OP_I32_AND, value, integer_mask(bits));
    value = insert_with_constant(function, get, OP_I32_SHL, value, 32 - bits);
    return insert_with_constant(function, get, OP_I32_SHR_S, value, 32 - bits);
}

static bool replace(simplifier *state, node_id node, node_id value, uint64_t *counter) {
    pass_record_replacement(state->function, state->context, "objects", node, value, "facts");
    cost_model_replace(&state->costs, node, value);
    (*counter)++;
    state->changed = true;
    return true;
}

/* A reference that cannot be null would need a new check if it left its scope in a local. */
static bool reuse(simplifier *state, node_id node, node_id value, uint64_t *counter) {
    const graph_node *old = node_at(state->function, node), *heir = node_at(state->function, value);
    if (!wasm_is_subtype(state->function->module, heir->type, old->type) ||
        !(type_has_default(old->type) || heir->block == old->block ||
          heir->opcode == NODE_PARAMETER))
        return false;
    code_cost gain = cost_gain_of_replacement(&state->costs, node, value);
    bool is_free = heir->block == 0 || cost_is_in_local(&state->costs, value);
    if (!is_free && !opcode_is_cast(old->opcode) &&
        !level_of(state->context->settings)->favors_speed)
        gain.bytes -= SURCHARGE;
    return ((is_free && gain.bytes >= 0) || cost_accept(state->costs.policy, gain)) &&
           replace(state, node, value, counter);
}

static bool reuse_number(simplifier *state, node_id node, uint64_t bits, uint64_t *counter) {
    graph *function = state->function;
    return reuse(state, node, graph_constant(function, node_at(function, node)->type, bits),
                 counter);
}

static known_reference known_operand(simplifier *state, node_id node) {
    return references_known(state->references, graph_operand(state->function, node, 0));
}

static bool remove_if_unused(simplifier *state, node_id node) {
    if (cost_uses(&state->costs, node)->count != 0)
        return false;
    cost_model_remove(&state->costs, node);
    state->context->counters->reference_checks_removed++;
    state->changed = true;
    return true;
}

static bool simplify_test(simplifier *state, node_id test) {
    const graph_node *subject = node_at(state->function, test);
    known_reference known = known_operand(state, test);
    bool holds =
        node_at(state->function, graph_operand(state->function, test, 0))->opcode == OP_REF_NULL;
    bool is_decided = subject->opcode == OP_REF_IS_NULL
                          ? holds || !type_has_default(known.type)
                          : references_decide(state->function->module, known,
                                              (value_type)subject->immediate.bits, &holds);
    return is_decided && replace(state, test, graph_constant(state->function, TYPE_I32, holds),
                                 &state->context->counters->reference_checks_removed);
}

static bool simplify_check(simplifier *state, node_id check) {
    const graph *function = state->function;
    graph_node *subject = node_at(function, check);
    uint64_t *counter = &state->context->counters->reference_checks_removed;
    node_id operand = graph_operand(function, check, 0);
    const node_id candidates[] = {operand, references_object(function, operand)};
    if (wasm_is_subtype(function->module, known_operand(state, check).type, subject->type) &&
        !node_is_passed_check(function, check) && remove_if_unused(state, check))
        return true;
    for (uint32_t index = 0; index < ARRAY_LENGTH(candidates); index++)
        if (wasm_is_subtype(function->module, node_at(function, candidates[index])->type,
                            subject->type))
            return replace(state, check, candidates[index], counter);
    if (subject->opcode == OP_REF_AS_NON_NULL)
        return false;
    node_id earlier = references_earlier_cast(state->references, check);
    if (earlier != 0 && reuse(state, check, earlier, counter))
        return true;
    value_type not_null = type_without_null(node_at(function, operand)->type);
    if (wasm_is_subtype(function->module, not_null, subject->type)) {
        subject->opcode = OP_REF_AS_NON_NULL;
        subject->type = not_null;
        subject->immediate = (wasm_immediate){0};
        (*counter)++;
        state->changed = true;
    }
    return false;
}

static void drop_null_check(simplifier *state, node_id access) {
    const graph *function = state->function;
    node_id check = graph_operand(function, access, 0);
    code_stretch between;
    if (node_at(function, check)->opcode != OP_REF_AS_NON_NULL ||
        cost_uses(&state->costs, check)->count != 1 || node_is_passed_check(function, check) ||
        !pass_may_merge(function, state->context, check, access) ||
        !stretch_survey(function, &state->flow, check, access, &between) || !between.is_quiet)
        return;
    (void)replace(state, check, graph_operand(function, check, 0),
                  &state->context->counters->reference_checks_removed);
}

static bool forward_slot(simplifier *state, node_id get) {
    graph *function = state->function;
    uint64_t *counter = &state->context->counters->fields_forwarded;
    const wasm_constant *constant = references_constant_slot(state->references, get);
    if (constant_is_number(constant))
        return reuse_number(state, get, constant->immediate.bits, counter);
    node_id source = references_source(state->references, get);
    const graph_node *access = node_at(function, source);
    if (source == 0)
        return false;
    if (opcode_gets_slot(access->opcode))
        return reuse(state, get, source, counter);
    node_id value = opcode_sets_slot(access->opcode)
                        ? graph_operand(function, source, access->operand_count - 1)
                        : objects_initial_value(function, source, references_slot(function, get));
    uint32_t bits = field_packed_bits(slot_type(function, get));
    if (bits == 0)
        return reuse(state, get, value, counter);
    uint64_t stored = node_at(function, value)->immediate.bits & integer_mask(bits);
    return node_is_constant(node_at(function, value)) &&
           reuse_number(state, get,
                        opcode_extends_slot_sign(node_at(function, get)->opcode)
                            ? (uint64_t)integer_signed(stored, bits)
                            : stored,
                        counter);
}

static bool forward_length(simplifier *state, node_id node) {
    graph *function = state->function;
    uint64_t *counter = &state->context->counters->fields_forwarded;
    known_reference known = known_operand(state, node);
    uint32_t length = 0;
    if (!wasm_is_subtype(function->module, known.type, TYPE_REFERENCE | HEAP_ARRAY))
        return false;
    if (known.allocation == 0)
        return wasm_constant_length(function->module, known.constant, &length) &&
               reuse_number(state, node, length, counter);
    uint32_t position = wasm_length_operand(node_at(function, known.allocation)->opcode);
    return position != WASM_NO_INDEX
               ? reuse(state, node, graph_operand(function, known.allocation, position), counter)
               : reuse_number(state, node, references_slot_count(function, known.allocation),
                              counter);
}

/* An integer that fits comes back as it was. Any other takes more bytes to cut than to box. */
static bool unbox(simplifier *state, node_id get) {
    graph *function = state->function;
    node_id box = references_object(function, graph_operand(function, get, 0));
    if (node_at(function, box)->opcode != OP_REF_I31)
        return false;
    if (state->integers == NULL)
        state->integers = facts_compute(function);
    node_id value = graph_operand(function, box, 0);
    bool is_signed = node_at(function, get)->opcode == OP_I31_GET_S;
    uint64_t *counter = &state->context->counters->fields_forwarded;
    integer_range range = facts_at(state->integers, value, node_at(function, get)->block).range;
    return range_fits(range, I31_BITS, is_signed) && reuse(state, get, value, counter);
}

/* Whether a later set replaces the value before anything can read it, trap or leave the block. */
static bool is_overwritten(const graph *function, node_id set) {
    node_id object = graph_operand(function, set, 0), node = node_at(function, set)->next;
    for (uint32_t count = 0; node != 0 && count < MAX_DISTANCE; count++) {
        const graph_node *later = node_at(function, node);
        bool is_like = later->opcode == OP_STRUCT_SET && graph_operand(function, node, 0) == object;
        if (is_like && later->immediate.second == node_at(function, set)->immediate.second)
            return true;
        if (!is_like && node_effects(function, node) != 0)
            break;
        node = later->next;
    }
    return false;
}

static bool simplify_set(simplifier *state, node_id set) {
    if (node_at(state->function, set)->opcode != OP_STRUCT_SET ||
        !is_overwritten(state->function, set))
        return false;
    record_rewrite(state->context->log, "objects", "overwritten", "v%u => nothing", set);
    cost_model_remove(&state->costs, set);
    state->context->counters->stores_removed++;
    state->changed = true;
    return true;
}

static bool simplify_access(simplifier *state, node_id access) {
    uint32_t opcode = node_at(state->function, access)->opcode;
    if (!opcode_sets_slot(opcode) && !opcode_gets_element(opcode) &&
        !type_has_default(known_operand(state, access).type) && remove_if_unused(state, access))
        return true;
    bool gone = false;
    if (opcode_sets_slot(opcode))
        gone = simplify_set(state, access);
    else if (opcode_gets_slot(opcode))
        gone = forward_slot(state, access);
    else
        gone = (opcode == OP_ARRAY_LEN ? forward_length : unbox)(state, access);
    if (!gone)
        drop_null_check(state, access);
    return gone;
}

/* Returns whether the node has gone. */
static bool visit(simplifier *state, node_id node) {
    uint32_t opcode = node_at(state->function, node)->opcode;
    if (opcode_is_test(opcode) || opcode == OP_REF_IS_NULL)
        return simplify_test(state, node);
    if (opcode_is_cast(opcode) || opcode == OP_REF_AS_NON_NULL)
        return simplify_check(state, node);
    return (opcode_gets_slot(opcode) || opcode_sets_slot(opcode) || opcode == OP_ARRAY_LEN ||
            opcode == OP_I31_GET_S || opcode == OP_I31_GET_U) &&
           simplify_access(state, node);
}

bool pass_objects(graph *function, pass_context *context) {
    if ((function->module->features & FEATURE_GC) == 0)
        return false;
    simplifier state = {
        .function = function, .context = context, .flow = graph_control_flow(function)};
    state.references = references_create(function, &state.flow);
    state.costs = pass_cost_model(function, context, &state.flow, NULL);
    FOR_EACH_BLOCK (function, block) {
        references_enter(state.references, block);
        FOR_EACH_NODE (function, block, node)
            if (!visit(&state, node))
                references_note(state.references, node);
    }
    return objects_dissolve(function, context) || state.changed;
}
