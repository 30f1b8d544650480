/* Splits addresses and compares accesses.
 *
 * The add that computes an address wraps and the offset does not. But an access that does not trap
 * lies below 2^width, so there it may be located by wrapping arithmetic alone. */
#include "facts/access.h"

#include "facts/facts.h"
#include "facts/summary.h"

enum { MAX_ADDENDS = 6 };

linear_value access_split(const graph *function, const value_numbers *numbers, node_id value) {
    uint64_t mask = integer_mask(facts_width(node_at(function, value)->type)), addend = 0;
    node_id root = leader_of(numbers, value);
    for (uint32_t step = 0; step < MAX_ADDENDS; step++) {
        const graph_node *sum = node_at(function, root);
        if (node_is_constant(sum))
            return (linear_value){0, (addend + sum->immediate.bits) & mask};
        bool adds = sum->opcode == OP_I32_ADD || sum->opcode == OP_I64_ADD;
        if (!adds && sum->opcode != OP_I32_SUB && sum->opcode != OP_I64_SUB)
            break;
        node_id first = leader_of(numbers, graph_operand(function, root, 0));
        node_id second = leader_of(numbers, graph_operand(function, root, 1));
        if (node_is_constant(node_at(function, second))) {
            uint64_t bits = node_at(function, second)->immediate.bits;
            addend += adds ? bits : 0 - bits;
            root = first;
        } else if (adds && node_is_constant(node_at(function, first))) {
            addend += node_at(function, first)->immediate.bits;
            root = second;
        } else {
            break;
        }
    }
    return (linear_value){root, addend & mask};
}

bool access_describe(const graph *function, const value_numbers *numbers, node_id node,
                     memory_access *access) {
    const graph_node *subject = node_at(function, node);
    if (subject->opcode >= WASM_OPCODE_COUNT)
        return false;
    const wasm_opcode_info *info = wasm_opcode_describe(subject->opcode);
    if (info->access_size == 0 || (info->effects & EFFECT_ORDERED) != 0 ||
        subject->immediate.bits > UINT32_MAX)
        return false;
    const wasm_memory *memory = &function->module->memories.items[subject->immediate.index];
    if (memory->shared)
        return false;
    *access = (memory_access){
        .address = access_split(function, numbers, graph_operand(function, node, 0)),
        .offset = subject->immediate.bits,
        .mask = memory->is64 ? UINT64_MAX : UINT32_MAX,
        .memory = subject->immediate.index,
        .size = info->access_size,
        .is_store = (info->effects & EFFECT_WRITES_MEMORY) != 0,
    };
    return true;
}

bool access_describe_place(const graph *function, const value_numbers *numbers, node_id node,
                           memory_access *place) {
    const graph_node *subject = node_at(function, node);
    if (subject->opcode != OP_GLOBAL_GET && subject->opcode != OP_GLOBAL_SET)
        return access_describe(function, numbers, node, place);
    *place = (memory_access){.memory = subject->immediate.index,
                             .is_store = subject->opcode == OP_GLOBAL_SET};
    return true;
}

described_write access_describe_write(const graph *function, const value_numbers *numbers,
                                      node_id node) {
    described_write write = {.node = node};
    if (node_at(function, node)->opcode == NODE_CAUGHT)
        write.effects = EFFECT_ANY;
    else if (!access_describe_place(function, numbers, node, &write.place))
        write.effects = summary_effects(function, node);
    return write;
}

bool access_may_change(const graph *function, const described_write *write,
                       const memory_access *place) {
    bool is_global = access_is_global(place);
    if (write->effects != 0 && is_global)
        return (write->effects & (EFFECT_WRITES_GLOBALS | EFFECT_ORDERED)) != 0 &&
               summary_may_change_global(function, write->node, place->memory);
    if (write->effects != 0)
        return (write->effects & (EFFECT_WRITES_MEMORY | EFFECT_ORDERED)) != 0;
    if (is_global != access_is_global(&write->place))
        return false;
    return is_global
               ? access_globals_may_alias(function->module, write->place.memory, place->memory)
               : access_may_overlap(function->module, &write->place, place);
}

bool access_is_plain_read(const graph *function, node_id node) {
    const graph_node *read = node_at(function, node);
    if (read->opcode == OP_GLOBAL_GET)
        return !type_is_reference(read->type) && node_effects(function, node) != 0;
    return access_is_scalar_load(read->opcode) || read->opcode == OP_V128_LOAD;
}

bool access_may_overlap(const wasm_module *module, const memory_access *first,
                        const memory_access *second) {
    if (first->memory != second->memory)
        return module->memories.items[first->memory].imported &&
               module->memories.items[second->memory].imported;
    return first->address.root != second->address.root ||
           access_distance(first, second) < first->size ||
           access_distance(second, first) < second->size;
}

bool access_contains(const memory_access *outer, const memory_access *inner) {
    return access_same_root(outer, inner) && inner->size <= outer->size &&
           access_distance(outer, inner) <= outer->size - inner->size;
}

bool access_globals_may_alias(const wasm_module *module, uint32_t first, uint32_t second) {
    const wasm_global *globals = module->globals.items;
    return first == second || (globals[first].imported && globals[second].imported);
}
