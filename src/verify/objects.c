/* Rewrites a program's actions by their shapes.
 *
 * Allocations and writes of slots are events, which the sides must share. So where one side has
 * more of them, an object that never escapes becomes a variable for each slot, and a write that the
 * next one overwrites goes. Tests, casts and reads that types or initializers decide become
 * constants. */
#include "verify/heap.h"
#include "verify/shapes.h"
#include "wasm/integer.h"

enum { SLOT_LIMIT = 64, ROUND_LIMIT = 4, LOOK_AHEAD_LIMIT = 160 };

/* Counts start here, since a map has no room for a zero. */
enum { BALANCED = 1 << 30 };

static const value_type number_type = TYPE_I32;

typedef struct {
    uint32_t type_index, slots;
    uint32_t variable; /* of its first slot */
} site;

typedef struct {
    arena *memory;
    program *code;
    shape_flow flow;
    site sites[MAX_SITES];
    uint64_t dissolved; /* a set of sites */
    bool drops_writes;
    VECTOR(action) output;
    uint32_t offset;
} rewriter;

static void emit(rewriter *state, action next) {
    next.offset = state->offset;
    next.is_join = false;
    next.loop_end = 0;
    VECTOR_PUSH(state->memory, &state->output, next);
}

static void emit_copy(rewriter *state, uint32_t to, uint32_t from) {
    emit(state, (action){.kind = ACTION_COPY, .slot = to, .pushes = 1, .operand = from});
}

/* An instruction with one result, on the operands from `slot` on. */
static void emit_compute(rewriter *state, wasm_opcode opcode, uint32_t slot, uint16_t pops,
                         const value_type *type, uint64_t bits) {
    emit(state, (action){.kind = ACTION_COMPUTE,
                         .opcode = (uint16_t)opcode,
                         .slot = slot,
                         .pops = pops,
                         .pushes = 1,
                         .types = type,
                         .immediate.bits = bits});
}

static void emit_number(rewriter *state, uint32_t slot, uint32_t number) {
    emit_compute(state, OP_I32_CONST, slot, 0, &number_type, number);
}

static void emit_zero(rewriter *state, uint32_t slot, value_type type) {
    emit(state, (action){.kind = ACTION_DEFAULT,
                         .slot = slot,
                         .pushes = 1,
                         .types = arena_copy(state->memory, &type, sizeof type)});
}

/* The result has the type that `step` gives or asks for, since the next round goes by that. */
static void emit_null_check(rewriter *state, const action *step) {
    value_type type = opcode_is_cast(step->opcode)
                          ? step->types[0]
                          : TYPE_REFERENCE | TYPE_INDEXED | step->immediate.index;
    if (!shape_is_not_null(&state->flow.now[step->slot]))
        emit_compute(state, OP_REF_AS_NON_NULL, step->slot, 1,
                     arena_copy(state->memory, &type, sizeof type), 0);
}

static bool is_access(uint32_t opcode) {
    return opcode_gets_slot(opcode) || opcode_sets_slot(opcode) || opcode == OP_ARRAY_LEN;
}

/* The site whose latest object the value surely is, or NULL. */
static const site *site_of(const rewriter *state, const shape *value, uint64_t among) {
    return __builtin_popcountll(value->sites) == 1 && (value->sites & among) != 0
               ? &state->sites[__builtin_ctzll(value->sites)]
               : NULL;
}

/* Whether the action needs no more of its first operand than its shape and its slots. */
static bool is_harmless(const rewriter *state, const action *step) {
    const shape *object = &state->flow.now[step->slot];
    const site *made = site_of(state, object, ~OTHER_SITE);
    bool passes = false;
    if (made == NULL)
        return false;
    if (opcode_is_cast(step->opcode))
        return shape_decides(state->code->module, object, step->types[0], &passes) && passes;
    if (opcode_gets_slot(step->opcode) || opcode_sets_slot(step->opcode))
        return shape_slot(step, object) < made->slots;
    return step->opcode == OP_ARRAY_LEN || step->opcode == OP_REF_IS_NULL ||
           step->opcode == OP_REF_AS_NON_NULL || opcode_is_test(step->opcode);
}

static uint32_t slots_made(const rewriter *state, const action *step) {
    uint32_t position = wasm_length_operand(step->opcode);
    if (position == WASM_NO_INDEX)
        return wasm_slot_count(state->code->module, step->opcode, step->immediate);
    const shape *length = &state->flow.now[step->slot + position];
    return length->is_number ? length->number : WASM_NO_INDEX;
}

/* An allocation comes before the uses that only it reaches. */
static void find_dissolved(rewriter *state) {
    uint64_t escaped = OTHER_SITE;
    for (uint32_t position = 0; position < state->code->actions.count; position++) {
        const action *step = &state->code->actions.items[position];
        uint32_t number = state->flow.sites[position];
        if (!shapes_advance(&state->flow, position))
            continue;
        for (uint32_t operand = 0; operand < step->pops; operand++)
            if (operand > 0 || !is_harmless(state, step))
                escaped |= state->flow.now[step->slot + operand].sites;
        if (number == 0)
            continue;
        state->sites[number - 1] =
            (site){.type_index = step->immediate.index, .slots = slots_made(state, step)};
        if (state->sites[number - 1].slots <= SLOT_LIMIT)
            state->dissolved |= (uint64_t)1 << (number - 1);
    }
    state->dissolved &= ~escaped;
}

/* The handle stays behind as a zero that nothing but copies reads. */
static void dissolve_allocation(rewriter *state, const action *step, const site *made) {
    for (uint32_t slot = 0; slot < made->slots; slot++) {
        uint32_t position = wasm_slot_operand(step->opcode, slot);
        if (position != WASM_NO_INDEX)
            emit_copy(state, made->variable + slot, step->slot + position);
        else
            emit_zero(
                state, made->variable + slot,
                field_unpacked_type(wasm_slot_type(state->code->module, made->type_index, slot)));
    }
    emit_zero(state, step->slot, TYPE_I64);
}

static void dissolve_access(rewriter *state, const action *step, const site *made) {
    if (step->opcode == OP_ARRAY_LEN) {
        emit_number(state, step->slot, made->slots);
        return;
    }
    uint32_t slot = shape_slot(step, &state->flow.now[step->slot]);
    uint32_t bits = field_packed_bits(wasm_slot_type(state->code->module, made->type_index, slot));
    if (opcode_sets_slot(step->opcode)) {
        emit_copy(state, made->variable + slot, step->slot + step->pops - 1);
        return;
    }
    emit_copy(state, step->slot, made->variable + slot);
    if (bits != 0 && opcode_extends_slot_sign(step->opcode)) {
        emit_compute(state, bits == 8 ? OP_I32_EXTEND8_S : OP_I32_EXTEND16_S, step->slot, 1,
                     &number_type, 0);
    } else if (bits != 0) {
        emit_number(state, step->slot + 1, (uint32_t)integer_mask(bits));
        emit_compute(state, OP_I32_AND, step->slot, 2, &number_type, 0);
    }
}

static bool is_pure(const action *step) {
    return step->kind == ACTION_COPY ||
           (step->kind == ACTION_COMPUTE && wasm_opcode_describe(step->opcode)->effects == 0);
}

/* The variable from which straight code has copied `variable` by `position`, and when it was last
 * set otherwise, as one number. Equal numbers mean equal values. */
static uint64_t origin_of(const program *code, uint32_t position, uint32_t variable) {
    uint32_t start = code->block_starts.items[code->actions.items[position].block];
    for (uint32_t steps = 0; position > start; steps++) {
        const action *earlier = &code->actions.items[--position];
        bool sets = variable - earlier->slot < earlier->pushes;
        if (steps == LOOK_AHEAD_LIMIT || (sets && earlier->kind != ACTION_COPY))
            return (uint64_t)(position + 1) << 32 | variable;
        variable = sets ? earlier->operand : variable;
    }
    return variable;
}

static bool is_overwritten(const program *code, uint32_t position) {
    const action *set = &code->actions.items[position];
    uint64_t object = origin_of(code, position, set->slot);
    for (uint32_t next = position + 1; next < position + LOOK_AHEAD_LIMIT; next++) {
        const action *later = &code->actions.items[next];
        bool is_like = later->block == set->block && later->opcode == OP_STRUCT_SET &&
                       origin_of(code, next, later->slot) == object;
        if (is_like && later->immediate.second == set->immediate.second)
            return true;
        if (!is_like && !is_pure(later))
            break;
    }
    return false;
}

/* Returns false if the access stays. */
static bool rewrite_access(rewriter *state, const action *step) {
    const shape *object = &state->flow.now[step->slot];
    const site *made = site_of(state, object, state->dissolved);
    uint32_t length = 0;
    if (made != NULL) {
        dissolve_access(state, step, made);
        return true;
    }
    if (opcode_sets_slot(step->opcode)) {
        emit_null_check(state, step);
        return state->drops_writes && step->opcode == OP_STRUCT_SET &&
               is_overwritten(state->code, (uint32_t)(step - state->code->actions.items));
    }
    if (step->opcode == OP_ARRAY_LEN) {
        if (!wasm_constant_length(state->code->module, object->constant, &length))
            return false;
        emit_number(state, step->slot, length);
        return true;
    }
    const wasm_constant *value = shape_constant_slot(&state->flow, step);
    if (constant_is_number(value))
        emit_compute(state, value->opcode, step->slot, 0, step->types, value->immediate.bits);
    return constant_is_number(value);
}

static bool rewrite_check(rewriter *state, const action *step) {
    const shape *value = &state->flow.now[step->slot];
    bool passes = false;
    if (step->opcode == OP_REF_AS_NON_NULL || step->opcode == OP_REF_IS_NULL) {
        if (step->opcode == OP_REF_IS_NULL && shape_is_not_null(value))
            emit_number(state, step->slot, 0);
        return shape_is_not_null(value);
    }
    if (!opcode_is_test(step->opcode) && !opcode_is_cast(step->opcode))
        return false;
    value_type type = (value_type)step->immediate.bits;
    if (shape_decides(state->code->module, value, type, &passes)) {
        if (opcode_is_test(step->opcode))
            emit_number(state, step->slot, passes);
        return passes || opcode_is_test(step->opcode);
    }
    if (opcode_is_test(step->opcode) ||
        !shape_decides(state->code->module, value, type | TYPE_NULLABLE, &passes) || !passes)
        return false;
    emit_null_check(state, step);
    return true;
}

static void rewrite_action(rewriter *state, uint32_t position) {
    const action *step = &state->code->actions.items[position];
    action kept = *step;
    state->offset = step->offset;
    if (shapes_advance(&state->flow, position) &&
        (step->kind == ACTION_COMPUTE || step->kind == ACTION_EVENT)) {
        uint32_t number = state->flow.sites[position];
        if (number != 0 && (state->dissolved >> (number - 1) & 1) != 0) {
            dissolve_allocation(state, step, &state->sites[number - 1]);
            return;
        }
        if (step->pops > 0 &&
            (is_access(step->opcode) ? rewrite_access : rewrite_check)(state, step))
            return;
        kept.is_not_null = step->pops > 0 && shape_is_not_null(&state->flow.now[step->slot]);
    }
    emit(state, kept);
}

static void rewrite_program(rewriter *state) {
    program *code = state->code;
    uint32_t variables = code->variable_count + 1; /* for the mask of a packed slot */
    for (uint32_t number = 0; number < MAX_SITES; number++) {
        state->sites[number].variable = variables;
        variables += (state->dissolved >> number & 1) != 0 ? state->sites[number].slots : 0;
    }
    uint32_t *moved = ARENA_ARRAY(state->memory, uint32_t, code->actions.count);
    for (uint32_t position = 0; position < code->actions.count; position++) {
        moved[position] = state->output.count;
        rewrite_action(state, position);
        /* A loop keeps a head of its own. */
        if (moved[position] == state->output.count)
            emit_copy(state, VARIABLE_THREW, VARIABLE_THREW);
    }
    for (action *step = state->output.items; step < state->output.items + state->output.count;
         step++)
        for (uint32_t index = 0; index < action_target_count(step); index++)
            *action_target(step, index) = moved[*action_target(step, index)];
    code->actions.items = state->output.items;
    code->actions.count = state->output.count;
    code->actions.capacity = state->output.capacity;
    code->variable_count = variables;
    code->block_starts.count = code->loop_count = 0;
    program_find_blocks(state->memory, code);
}

/* How many more allocations of each type, and writes of fields, the leader has. */
typedef struct {
    index_map objects;
    uint32_t writes;
} surplus;

static surplus count_surplus(arena *memory, program *const programs[2],
                             const index_renaming renamings[2]) {
    surplus counts = {0};
    for (unsigned which = 0; which < 2; which++) {
        uint32_t one = which == LEADER ? 1 : UINT32_MAX;
        for (uint32_t position = 0; position < programs[which]->actions.count; position++) {
            const action *step = &programs[which]->actions.items[position];
            counts.writes += step->opcode == OP_STRUCT_SET ? one : 0;
            if (!opcode_makes_object(step->opcode))
                continue;
            uint32_t type = rename_type_index(&renamings[which], step->immediate.index);
            uint32_t old = map_get(&counts.objects, type);
            map_put(memory, &counts.objects, type, (old != 0 ? old : BALANCED) + one);
        }
    }
    return counts;
}

/* Returns whether any object went. */
static bool prepare(arena *memory, program *code, uint32_t function, const index_renaming *renaming,
                    const surplus *counts) {
    uint8_t *sites = ARENA_ARRAY(memory, uint8_t, code->actions.count);
    uint8_t count = 0;
    for (uint32_t position = 0; position < code->actions.count && count < MAX_SITES; position++) {
        const action *step = &code->actions.items[position];
        if (opcode_makes_object(step->opcode) &&
            map_get(&counts->objects, rename_type_index(renaming, step->immediate.index)) !=
                BALANCED)
            sites[position] = ++count;
    }
    rewriter state = {.memory = memory,
                      .code = code,
                      .flow = {.memory = memory, .code = code, .sites = sites},
                      .drops_writes = counts->writes != 0};
    if (!shapes_compute(&state.flow, function))
        return false;
    if (count > 0)
        find_dissolved(&state);
    rewrite_program(&state);
    return state.dissolved != 0;
}

void heap_prepare(arena *memory, program *const programs[2], const uint32_t functions[2],
                  const index_renaming renamings[2]) {
    bool again =
        ((programs[0]->module->features | programs[1]->module->features) & FEATURE_GC) != 0;
    for (uint32_t round = 0; again && round < ROUND_LIMIT; round++) {
        surplus counts = count_surplus(memory, programs, renamings);
        again = false;
        for (unsigned which = 0; which < 2; which++)
            again |= prepare(memory, programs[which], functions[which], &renamings[which], &counts);
    }
}
