/* Sweeps the blocks in order until no shape at the start of one grows. The types are the
 * validator's, sharpened by following copies. They speak of the runs that have not trapped. */
#include "verify/shapes.h"

#include <string.h>

enum { CELL_LIMIT = 1 << 20, SWEEP_LIMIT = 32 };

/* Of null, whatever its hierarchy. */
enum { NULL_TYPE = TYPE_REFERENCE | TYPE_NULLABLE | HEAP_NONE };

static shape of_type(value_type type) {
    return (shape){.sites = OTHER_SITE, .type = type_is_reference(type) ? type : TYPE_NONE};
}

static value_type common_type(const wasm_module *module, value_type first, value_type second) {
    static const uint8_t abstract[] = {HEAP_I31, HEAP_STRUCT, HEAP_ARRAY,  HEAP_EQ,
                                       HEAP_ANY, HEAP_FUNC,   HEAP_EXTERN, HEAP_EXN};
    if (first == second || first == TYPE_NONE || second == TYPE_NONE)
        return first == second ? first : TYPE_NONE;
    if (first == NULL_TYPE || second == NULL_TYPE)
        return (first == NULL_TYPE ? second : first) | TYPE_NULLABLE;
    value_type base = TYPE_REFERENCE | ((first | second) & TYPE_NULLABLE);
    for (uint32_t index = (first & TYPE_INDEXED) != 0 ? first & TYPE_HEAP_MASK : WASM_NO_INDEX;
         index != WASM_NO_INDEX; index = module->types.items[index].supertype)
        if (wasm_is_subtype(module, second, base | TYPE_INDEXED | index))
            return base | TYPE_INDEXED | index;
    for (uint32_t index = 0; index < ARRAY_LENGTH(abstract); index++)
        if (wasm_is_subtype(module, first, base | abstract[index]) &&
            wasm_is_subtype(module, second, base | abstract[index]))
            return base | abstract[index];
    return TYPE_NONE;
}

/* Returns whether `into` grew. */
static bool join(const wasm_module *module, shape *into, const shape *more) {
    shape old = *into;
    into->sites |= more->sites;
    into->type = common_type(module, old.type, more->type);
    into->is_exact &= more->is_exact && old.type == more->type;
    into->is_number &= more->is_number && old.number == more->number;
    into->constant = old.constant == more->constant ? old.constant : NULL;
    return into->sites != old.sites || into->type != old.type || into->is_exact != old.is_exact ||
           into->is_number != old.is_number || into->constant != old.constant;
}

bool shape_decides(const wasm_module *module, const shape *value, value_type type, bool *passes) {
    *passes = value->type == NULL_TYPE ? (type & TYPE_NULLABLE) != 0
                                       : wasm_is_subtype(module, value->type, type);
    if (value->type == TYPE_NONE || *passes || value->is_exact || value->type == NULL_TYPE)
        return value->type != TYPE_NONE;
    return (value->type & type & TYPE_NULLABLE) == 0 &&
           !wasm_is_subtype(module, value->type, type | TYPE_NULLABLE) &&
           !wasm_is_subtype(module, type, value->type | TYPE_NULLABLE);
}

uint32_t shape_slot(const action *access, const shape *operands) {
    if (opcode_gets_field(access->opcode) || access->opcode == OP_STRUCT_SET)
        return access->immediate.second;
    return operands[1].is_number ? operands[1].number : WASM_NO_INDEX;
}

const wasm_constant *shape_constant_slot(const shape_flow *flow, const action *get) {
    const shape *object = &flow->now[get->slot];
    const wasm_module *module = flow->code->module;
    return object->constant != NULL &&
                   wasm_is_subtype(module, object->type,
                                   TYPE_REFERENCE | TYPE_INDEXED | get->immediate.index)
               ? wasm_constant_slot(flow->memory, module, object->constant, get->opcode,
                                    shape_slot(get, object))
               : NULL;
}

static shape of_object(uint32_t type_index) {
    return (shape){
        .sites = OTHER_SITE, .type = TYPE_REFERENCE | TYPE_INDEXED | type_index, .is_exact = true};
}

/* An action gives the same constant in every sweep, or none any more. */
static shape of_constant(shape_flow *flow, const action *step, const wasm_constant *value) {
    const wasm_constant **first = &flow->constants[step - flow->code->actions.items];
    if (value == NULL || !opcode_makes_object(value->opcode))
        return of_type(step->types[0]);
    shape known = of_object(value->immediate.index);
    *first = *first != NULL ? *first : value;
    known.constant = *first;
    return known;
}

static shape after_check(const wasm_module *module, const action *check, shape value) {
    value_type type = check->types[0];
    bool passes = false;
    if (check->opcode != OP_REF_AS_NON_NULL && shape_decides(module, &value, type, &passes) &&
        passes)
        return value;
    if (value.type != TYPE_NONE && value.type != NULL_TYPE &&
        wasm_is_subtype(module, value.type, type | TYPE_NULLABLE)) {
        value.type = type_without_null(value.type);
        return value;
    }
    return of_type(shape_is_not_null(&value) ? type_without_null(type) : type);
}

static shape result_of(shape_flow *flow, const action *step) {
    const wasm_module *module = flow->code->module;
    uint32_t opcode = step->opcode;
    if (opcode == OP_I32_CONST || (step->kind == ACTION_DEFAULT && step->types[0] == TYPE_I32))
        return (shape){
            .sites = OTHER_SITE, .is_number = true, .number = (uint32_t)step->immediate.bits};
    if (!type_is_reference(step->types[0]))
        return of_type(TYPE_NONE);
    if (opcode == OP_REF_NULL || step->kind == ACTION_DEFAULT)
        return of_type(NULL_TYPE);
    if (opcode_is_cast(opcode) || opcode == OP_REF_AS_NON_NULL)
        return after_check(module, step, flow->now[step->slot]);
    if (opcode == OP_GLOBAL_GET)
        return of_constant(flow, step,
                           wasm_constant_of_global(flow->memory, module, step->immediate.index));
    if (opcode_gets_slot(opcode))
        return of_constant(flow, step, shape_constant_slot(flow, step));
    if (!opcode_makes_object(opcode))
        return of_type(step->types[0]);
    shape made = of_object(step->immediate.index);
    uint32_t site = flow->sites != NULL ? flow->sites[step - flow->code->actions.items] : 0;
    made.sites = site != 0 ? (uint64_t)1 << (site - 1) : OTHER_SITE;
    return made;
}

static void step_over(shape_flow *flow, const action *step) {
    shape *results = flow->now + step->slot;
    if (step->kind == ACTION_COPY)
        results[0] = flow->now[step->operand];
    else if (step->kind == ACTION_MATCH)
        results[0] = of_type(TYPE_NONE);
    else if (step->pushes == 1)
        results[0] = result_of(flow, step);
    else
        for (uint32_t index = 0; index < step->pushes; index++)
            results[index] = of_type(step->types[index]);
}

/* Returns whether another sweep is needed. */
static bool pass_on(shape_flow *flow, uint32_t from, uint32_t to) {
    const program *code = flow->code;
    shape **entry = &flow->on_entry[code->actions.items[to].block];
    bool grew = *entry == NULL;
    if (grew)
        *entry = arena_copy(flow->memory, flow->now, code->variable_count * sizeof(shape));
    else
        for (uint32_t variable = 0; variable < code->variable_count; variable++)
            grew |= join(code->module, &(*entry)[variable], &flow->now[variable]);
    return grew && to <= from;
}

static bool sweep_block(shape_flow *flow, uint32_t block) {
    const program *code = flow->code;
    uint32_t end = code->block_starts.items[block + 1];
    memcpy(flow->now, flow->on_entry[block], code->variable_count * sizeof(shape));
    for (uint32_t position = code->block_starts.items[block]; position < end; position++)
        step_over(flow, &code->actions.items[position]);
    action *last = &code->actions.items[end - 1];
    bool again = false;
    for (uint32_t index = 0; index < action_target_count(last); index++)
        again |= pass_on(flow, end - 1, *action_target(last, index));
    if (action_falls_through(last))
        again |= pass_on(flow, end - 1, end);
    return again;
}

bool shapes_compute(shape_flow *flow, uint32_t function) {
    const program *code = flow->code;
    uint32_t blocks = code->block_starts.count - 1;
    if ((uint64_t)blocks * code->variable_count > CELL_LIMIT)
        return false;
    flow->on_entry = ARENA_ARRAY(flow->memory, shape *, blocks);
    flow->constants = ARENA_ARRAY(flow->memory, const wasm_constant *, code->actions.count);
    flow->now = ARENA_ARRAY(flow->memory, shape, code->variable_count);
    type_list parameters = wasm_function_signature(code->module, function).parameters;
    for (uint32_t variable = 0; variable < code->variable_count; variable++) {
        uint32_t parameter = variable - VARIABLE_FIRST_LOCAL;
        flow->now[variable] =
            of_type(parameter < parameters.count ? parameters.items[parameter] : TYPE_NONE);
    }
    (void)pass_on(flow, 0, 0);
    for (uint32_t sweep = 0; sweep < SWEEP_LIMIT; sweep++) {
        bool again = false;
        for (uint32_t block = 0; block < blocks; block++)
            again |= flow->on_entry[block] != NULL && sweep_block(flow, block);
        if (!again)
            return true;
    }
    return false;
}

bool shapes_advance(shape_flow *flow, uint32_t position) {
    const program *code = flow->code;
    const action *next = &code->actions.items[position];
    if (flow->on_entry[next->block] == NULL)
        return false;
    if (code->block_starts.items[next->block] == position)
        memcpy(flow->now, flow->on_entry[next->block], code->variable_count * sizeof(shape));
    else
        step_over(flow, next - 1);
    return true;
}
