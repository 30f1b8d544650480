/* A slot is a function of its object's handle and, if it is mutable, of the world. A write makes a
 * version of the world that a read looks back through. A new object's handle is an unknown that
 * carries its operands, so that reads find those.
 *
 * Handles are ours to number: a new object's is odd, and an i31's is its bits followed by 10. A
 * type is tested through its ancestors, one function of the handle for each depth, so that passing
 * one test decides those above it and beside it. */
#include "verify/heap.h"

#include "verify/names.h"
#include "wasm/objects.h"

enum { SPLIT_LIMIT = 6, LOOK_BACK_LIMIT = 64, OPERAND_LIMIT = 64, I31_BITS = 31 };

/* The details of NAME_HEAP are one of these, and above it a field, an opcode or a depth. */
typedef enum { SLOT, LENGTH, ANCESTOR, WRITTEN, OBJECT, KIND_COUNT } heap_function;

/* Stands for the field of every element. */
enum { ELEMENTS = WASM_MAX_FIELDS };

static uint64_t name_of(heap_function function, uint64_t detail) {
    return make_name(NAME_HEAP, detail * KIND_COUNT + function);
}

static bool is_applied(const term_node *node, heap_function function) {
    return is_named(node, NAME_HEAP) && name_detail(node) % KIND_COUNT == function;
}

static uint32_t detail_of(const term_node *node) {
    return (uint32_t)(name_detail(node) / KIND_COUNT);
}

static term pair(term_table *terms, term first, term second) {
    return term_apply(terms, HANDLE_WIDTH, make_name(NAME_PAIR, 0), first, second, TERM_NONE);
}

static term is_null(term_table *terms, term handle) {
    return term_with_constant(terms, TERM_EQ, handle, 0);
}

/* What made a handle: its operands are an unknown, the world then, and a list. */
static const term_node *allocation_of(const term_table *terms, term handle) {
    const term_node *odd = term_at(terms, handle);
    const term_node *made = term_at(terms, odd->operands[0]);
    return odd->kind == TERM_OR && is_applied(made, OBJECT) ? made : NULL;
}

static term listed_operand(const term_table *terms, const term_node *allocation,
                           uint32_t position) {
    const term_node *list = term_at(terms, allocation->operands[2]);
    for (; position > 0 && is_named(list, NAME_PAIR); position--)
        list = term_at(terms, list->operands[1]);
    return is_named(list, NAME_PAIR) ? list->operands[0] : TERM_NONE;
}

/* The list ends in the number of slots, unless an operand gives that. */
static term allocated_length(const term_table *terms, const term_node *allocation) {
    uint32_t position = wasm_length_operand(detail_of(allocation));
    if (position != WASM_NO_INDEX)
        return listed_operand(terms, allocation, position);
    term list = allocation->operands[2];
    while (is_named(term_at(terms, list), NAME_PAIR))
        list = term_at(terms, list)->operands[1];
    return list;
}

typedef struct {
    term_table *terms;
    uint32_t field; /* or ELEMENTS */
    term index;     /* of an element */
    wasm_field type;
    int splits;
} slot_read;

static unsigned slot_width(wasm_field type) {
    return field_packed_bits(type) != 0 ? field_packed_bits(type) : type_width(type.type);
}

/* In a run that has trapped, the value may be of another type, and does not matter. */
static term as_stored(const slot_read *read, term value) {
    return value != TERM_NONE &&
                   term_width(read->terms, value) == type_width(field_unpacked_type(read->type))
               ? term_extract(read->terms, value, 0, slot_width(read->type))
               : TERM_NONE;
}

static term initial_value(const slot_read *read, const term_node *allocation) {
    term_table *terms = read->terms;
    uint32_t opcode = detail_of(allocation), slot = read->field;
    if (slot == ELEMENTS && opcode == OP_ARRAY_NEW_FIXED && !term_is_constant(terms, read->index))
        return TERM_NONE;
    if (slot == ELEMENTS)
        slot = (uint32_t)term_at(terms, read->index)->bits;
    uint32_t position = wasm_slot_operand(opcode, slot);
    if (position != WASM_NO_INDEX || opcode == OP_ARRAY_NEW_FIXED)
        return as_stored(read, listed_operand(terms, allocation, position));
    return read->type.type == TYPE_V128 ? TERM_NONE
                                        : term_constant(terms, slot_width(read->type), 0);
}

static term place_of(const slot_read *read, term handle) {
    return read->field == ELEMENTS ? pair(read->terms, handle, read->index) : handle;
}

/* `world` is TERM_NONE for an immutable slot. Recursion is bounded by the splits. */
static term read_slot(slot_read *read, term world, term handle) {
    term_table *terms = read->terms;
    term_node choice = *term_at(terms, handle);
    if (choice.kind == TERM_ITE && read->splits-- > 0) {
        term first = read_slot(read, world, choice.operands[1]);
        return term_ite(terms, choice.operands[0], first,
                        read_slot(read, world, choice.operands[2]));
    }
    term place = place_of(read, handle), value = TERM_NONE;
    const term_node *found = allocation_of(terms, handle);
    term_node made = found != NULL ? *found : (term_node){0}, version = *term_at(terms, world);
    for (unsigned step = 0; step < LOOK_BACK_LIMIT && world != made.operands[1] &&
                            is_applied(&version, WRITTEN) && detail_of(&version) != read->field;
         step++) {
        world = version.operands[0];
        version = *term_at(terms, world);
    }
    if (found != NULL && (world == TERM_NONE || world == made.operands[1])) {
        value = initial_value(read, &made);
    } else if (version.kind == TERM_ITE && read->splits-- > 0) {
        term first = read_slot(read, version.operands[1], handle);
        value = term_ite(terms, version.operands[0], first,
                         read_slot(read, version.operands[2], handle));
    } else if (is_applied(&version, WRITTEN) && detail_of(&version) == read->field &&
               version.operands[1] == place) {
        value = as_stored(read, version.operands[2]);
    }
    return value != TERM_NONE ? value
                              : term_apply(terms, slot_width(read->type),
                                           name_of(SLOT, read->field), place, world, TERM_NONE);
}

static term length_of(term_table *terms, term handle, int splits) {
    term_node choice = *term_at(terms, handle);
    if (choice.kind == TERM_ITE && splits > 0) {
        term first = length_of(terms, choice.operands[1], splits / 2);
        return term_ite(terms, choice.operands[0], first,
                        length_of(terms, choice.operands[2], splits / 2));
    }
    const term_node *made = allocation_of(terms, handle);
    return made != NULL ? allocated_length(terms, made)
                        : term_apply(terms, 32, name_of(LENGTH, 0), handle, TERM_NONE, TERM_NONE);
}

static term get_slot(checker *check, state *at, unsigned which, const term *operands) {
    term_table *terms = check->terms;
    const action *step = next_action(check, at, which);
    bool is_element = opcode_gets_element(step->opcode);
    slot_read read = {terms, is_element ? ELEMENTS : step->immediate.second, operands[1],
                      wasm_slot_type(check->programs[which]->module, step->immediate.index,
                                     step->immediate.second),
                      SPLIT_LIMIT};
    if (is_element) {
        term length = length_of(terms, operands[0], SPLIT_LIMIT);
        raise_trap(check, at, which,
                   term_not(terms, term_binary(terms, TERM_LT_U, operands[1], length)),
                   (extent){0});
    }
    term world = read.type.is_mutable ? at->sides[which].values[VARIABLE_WORLD] : TERM_NONE;
    term value = read_slot(&read, world, operands[0]);
    return (opcode_extends_slot_sign(step->opcode) ? term_sign_extend : term_zero_extend)(
        terms, value, type_width(field_unpacked_type(read.type)));
}

static term has_ancestor(term_table *terms, term handle, uint32_t depth, uint64_t name) {
    term ancestor = term_apply(terms, 32, name_of(ANCESTOR, depth), handle, TERM_NONE, TERM_NONE);
    return term_with_constant(terms, TERM_EQ, ancestor, name);
}

/* Of a handle that is not null. Depth 0 tells `eq` from the rest, and depth 1 its three kinds. */
static term has_heap_type(checker *check, unsigned which, term handle, value_type type) {
    term_table *terms = check->terms;
    const wasm_type *types = check->programs[which]->module->types.items;
    uint32_t heap = type & TYPE_HEAP_MASK;
    term holds = TERM_TRUE;
    if ((type & TYPE_INDEXED) != 0) {
        for (uint32_t index = heap; index != WASM_NO_INDEX; index = types[index].supertype)
            holds = term_and(terms, holds,
                             has_ancestor(terms, handle, 2 + types[index].depth,
                                          rename_type_index(&check->renamings[which], index)));
        if (types[heap].form == FORM_FUNCTION)
            return holds;
        heap = types[heap].form == FORM_STRUCT ? HEAP_STRUCT : HEAP_ARRAY;
    }
    if (heap >= HEAP_NONE)
        return TERM_FALSE;
    if (heap == HEAP_STRUCT || heap == HEAP_ARRAY || heap == HEAP_I31)
        holds = term_and(terms, holds, has_ancestor(terms, handle, 1, heap));
    else if (heap != HEAP_EQ)
        return TERM_TRUE;
    return term_and(terms, holds, has_ancestor(terms, handle, 0, HEAP_EQ));
}

static term passes_test(checker *check, unsigned which, const action *step, term handle) {
    term_table *terms = check->terms;
    value_type type = (value_type)step->immediate.bits;
    term holds = has_heap_type(check, which, handle, type);
    term null = step->is_not_null ? TERM_FALSE : is_null(terms, handle);
    return (type & TYPE_NULLABLE) != 0 ? term_or(terms, null, holds)
                                       : term_and(terms, term_not(terms, null), holds);
}

term heap_compute(checker *check, state *at, unsigned which, const term *operands) {
    term_table *terms = check->terms;
    const action *step = next_action(check, at, which);
    uint32_t opcode = step->opcode;
    if (opcode_is_test(opcode))
        return term_zero_extend(terms, passes_test(check, which, step, operands[0]), 32);
    if (opcode_is_cast(opcode)) {
        raise_trap(check, at, which, term_not(terms, passes_test(check, which, step, operands[0])),
                   (extent){0});
        return operands[0];
    }
    if (opcode == OP_REF_I31) {
        term bits = term_extract(terms, operands[0], 0, I31_BITS);
        return term_zero_extend(terms, term_concat(terms, bits, term_constant(terms, 2, 2)),
                                HANDLE_WIDTH);
    }
    if (!opcode_gets_slot(opcode) && opcode != OP_ARRAY_LEN && opcode != OP_I31_GET_S &&
        opcode != OP_I31_GET_U)
        return TERM_NONE;
    if (!step->is_not_null)
        raise_trap(check, at, which, is_null(terms, operands[0]), (extent){0});
    if (opcode_gets_slot(opcode))
        return get_slot(check, at, which, operands);
    if (opcode == OP_ARRAY_LEN)
        return length_of(terms, operands[0], SPLIT_LIMIT);
    return (opcode == OP_I31_GET_S ? term_sign_extend : term_zero_extend)(
        terms, term_extract(terms, operands[0], 2, I31_BITS), 32);
}

static term new_object(checker *check, const action *event, const term *values) {
    term_table *terms = check->terms;
    term list = term_constant(
        terms, 32,
        wasm_slot_count(check->programs[LEADER]->module, event->opcode, event->immediate));
    for (uint32_t position = event->pops; position-- > 0;)
        list = pair(terms, values[event->slot + position], list);
    term made = term_apply(terms, HANDLE_WIDTH, name_of(OBJECT, event->opcode),
                           term_fresh(terms, HANDLE_WIDTH), values[VARIABLE_WORLD], list);
    return term_with_constant(terms, TERM_OR, made, 1);
}

static term world_after(checker *check, state *at, const action *event, const term *values) {
    term_table *terms = check->terms;
    const term *operands = values + event->slot;
    bool is_element = event->opcode == OP_ARRAY_SET;
    if (is_element) {
        term length = length_of(terms, operands[0], SPLIT_LIMIT);
        at->path = path_assume(&check->paths, at->path,
                               term_binary(terms, TERM_LT_U, operands[1], length), FACT_SURVIVAL);
    }
    return term_apply(
        terms, HANDLE_WIDTH, name_of(WRITTEN, is_element ? ELEMENTS : event->immediate.second),
        values[VARIABLE_WORLD], is_element ? pair(terms, operands[0], operands[1]) : operands[0],
        operands[event->pops - 1]);
}

bool heap_perform(checker *check, state *at) {
    const action *event = next_action(check, at, LEADER);
    const term *values = at->sides[LEADER].values;
    bool allocates = opcode_makes_object(event->opcode) && event->pops <= OPERAND_LIMIT;
    if ((!allocates && !opcode_sets_slot(event->opcode)) || racy_versions(check->model.module) != 0)
        return false;
    term result =
        allocates ? new_object(check, event, values) : world_after(check, at, event, values);
    for (unsigned which = 0; which < 2; which++) {
        side *own = &at->sides[which];
        own->values[allocates ? next_action(check, at, which)->slot : VARIABLE_WORLD] = result;
        state_move(at, which, own->position + 1);
    }
    return true;
}
