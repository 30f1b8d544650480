/* What the actions of one side mean, as terms. Integers are exact, and floats are the terms of
 * solver/floats.h. Any other instruction is an uninterpreted function of its operands, apart from
 * those that only move bits and, where the sides' vector code differs, those of lanes.c. */
#include "solver/floats.h"
#include "verify/checker.h"
#include "verify/heap.h"
#include "verify/lanes.h"
#include "verify/names.h"
#include "verify/words.h"
#include "wasm/lanes.h"

enum { MOST_OPERANDS = 4 };

typedef struct {
    checker *check;
    term_table *terms;
    state *at;
    unsigned which;
    const action *step;
    const wasm_opcode_info *info;
    term operands[MOST_OPERANDS];
} execution;

wasm_immediate shared_immediate(const checker *check, unsigned which, const action *source) {
    wasm_immediate shared =
        rename_immediate(&check->renamings[which], source->opcode, source->immediate);
    if ((source->opcode == OP_GLOBAL_GET || source->opcode == OP_GLOBAL_SET) &&
        shared.index == WASM_NO_INDEX)
        arena_fail(check->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "a global has no partner");
    if (wasm_opcode_describe(source->opcode)->access_size != 0)
        shared.second >>= 8;
    return shared;
}

static term pair_operands(term_table *terms, term first, term second) {
    return term_apply(terms, HANDLE_WIDTH, make_name(NAME_PAIR, 0), first, second, TERM_NONE);
}

/* A function of the operands, of the immediates other than an access's, and of what it reads. */
static term uninterpreted(const execution *run, name_kind kind, unsigned width) {
    term_table *terms = run->terms;
    term operands[3] = {run->operands[0], run->operands[1], run->operands[2]};
    wasm_immediate immediate = shared_immediate(run->check, run->which, run->step);
    term context = TERM_NONE;
    if (run->info->access_size != 0) {
        context = term_constant(terms, 32, immediate.second);
    } else if (run->info->immediate != IMMEDIATE_NONE) {
        term bits = term_constant(terms, 64, immediate.bits);
        context = pair_operands(
            terms, bits,
            term_constant(terms, 64, (uint64_t)immediate.second << 32 | immediate.index));
    }
    if ((run->info->effects & EFFECT_READS_OTHER) != 0)
        context = pair_operands(terms, run->at->sides[run->which].values[VARIABLE_WORLD], context);
    if (context != TERM_NONE)
        operands[0] = pair_operands(terms, context, operands[0]);
    return term_apply(terms, width, make_name(kind, (uint64_t)(run->info - wasm_opcodes)),
                      operands[0], operands[1], operands[2]);
}

static extent accessed_extent(const checker *check, const action *access, term base) {
    uint64_t end = access->immediate.bits + wasm_opcode_describe(access->opcode)->access_size;
    if (end < access->immediate.bits)
        arena_fail(check->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "an offset overflows");
    return (extent){base, access->immediate.index, end};
}

static location accessed_location(term_table *terms, const action *access, term base,
                                  unsigned half) {
    uint32_t size = wasm_opcode_describe(access->opcode)->access_size;
    term address = term_with_constant(terms, TERM_ADD, base, access->immediate.bits + 8 * half);
    return (location){access->immediate.index, address, size < 8 ? size : 8};
}

location global_location(const checker *check, uint32_t index) {
    value_type type = check->model.module->globals.items[index].type;
    return (location){SPACE_GLOBAL | index, term_constant(check->terms, 32, 0),
                      type_width(type) / 8};
}

/* Lanes make many terms, so they are kept for sides that differ in their vector instructions, and
 * for a splat, which may spell a constant. Gives TERM_NONE for an instruction that stays
 * uninterpreted. */
static term compute_lanes(execution *run) {
    program *const *programs = run->check->programs;
    if (programs[LEADER]->vector_digest == programs[FOLLOWER]->vector_digest &&
        lane_operation_of(run->step->opcode).kind != LANE_SPLAT)
        return TERM_NONE;
    return lanes_compute(&run->check->model, run->step, run->operands);
}

static term load(execution *run) {
    term_table *terms = run->terms;
    term base = run->operands[0];
    raise_access(run->check, run->at, run->which, accessed_extent(run->check, run->step, base));
    term value =
        guards_load(run->check, run->at, run->which, accessed_location(terms, run->step, base, 0));
    if (run->info->access_size == 16)
        return make_vector(terms, value,
                           guards_load(run->check, run->at, run->which,
                                       accessed_location(terms, run->step, base, 1)));
    if (run->info->result == TYPE_V128) {
        run->operands[0] = value;
        term vector = compute_lanes(run);
        return vector != TERM_NONE ? vector : uninterpreted(run, NAME_RESULT, HANDLE_WIDTH);
    }
    unsigned width = type_width(run->info->result);
    return load_is_signed(run->step->opcode) ? term_sign_extend(terms, value, width)
                                             : term_zero_extend(terms, value, width);
}

static term vector_constant(term_table *terms, wasm_immediate value) {
    term low = term_constant(terms, 64, value.bits);
    uint64_t high = (uint64_t)value.second << 32 | value.index;
    return make_vector(terms, low, term_constant(terms, 64, high));
}

/* A constant needs no partner in the other module. */
static term get_global(const execution *run) {
    const wasm_module *module = run->check->programs[run->which]->module;
    const wasm_global *own = &module->globals.items[run->step->immediate.index];
    unsigned width = type_width(own->type);
    wasm_opcode initial = own->is_mutable ? OP_NOP : own->initializer.opcode;
    if (initial >= OP_I32_CONST && initial <= OP_F64_CONST)
        return term_constant(run->terms, width, own->initializer.immediate.bits);
    if (initial == OP_V128_CONST)
        return vector_constant(run->terms, own->initializer.immediate);
    uint32_t index = shared_immediate(run->check, run->which, run->step).index;
    if (run->check->model.module->globals.items[index].is_mutable)
        return storage_load(&run->check->model, run->at->sides[run->which].values[VARIABLE_GLOBALS],
                            global_location(run->check, index));
    return term_variable(run->terms, width, make_name(NAME_CONSTANT_GLOBAL, index));
}

static term compute_opaque(execution *run) {
    wasm_opcode opcode = run->step->opcode;
    wasm_opcode swapped = wasm_opcodes[opcode].swapped;
    if (swapped != 0 &&
        (swapped < opcode || (swapped == opcode && run->operands[1] < run->operands[0]))) {
        term first = run->operands[0];
        run->operands[0] = run->operands[1];
        run->operands[1] = first;
        opcode = swapped;
    }
    run->info = wasm_opcode_describe(opcode);
    if ((run->info->effects & EFFECT_TRAPS) != 0)
        raise_trap(run->check, run->at, run->which, uninterpreted(run, NAME_TRAPS, 1), (extent){0});
    if (opcode != OP_REF_TEST && opcode != OP_REF_TEST_NULL && opcode != OP_REF_EQ &&
        opcode != OP_V128_ANY_TRUE)
        return uninterpreted(run, NAME_RESULT, type_width(run->step->types[0]));
    return term_zero_extend(run->terms, uninterpreted(run, NAME_RESULT, 1), 32);
}

static term function_reference(const execution *run) {
    uint32_t index = shared_immediate(run->check, run->which, run->step).index;
    term handle = index == WASM_NO_INDEX ? term_fresh(run->terms, HANDLE_WIDTH)
                                         : term_variable(run->terms, HANDLE_WIDTH,
                                                         make_name(NAME_FUNCTION_REFERENCE, index));
    return term_with_constant(run->terms, TERM_OR, handle, 1); /* it is not null */
}

static term compute(execution *run) {
    term_table *terms = run->terms;
    const term *operands = run->operands;
    wasm_immediate immediate = run->step->immediate;
    switch (run->step->opcode) {
    case OP_I32_CONST:
    case OP_I64_CONST:
    case OP_F32_CONST:
    case OP_F64_CONST:
        return term_constant(terms, type_width(run->info->result), immediate.bits);
    case OP_V128_CONST:
        return vector_constant(terms, immediate);
    case OP_SELECT:
    case OP_SELECT_TYPED:
        return term_ite(terms, term_nonzero(terms, operands[2]), operands[0], operands[1]);
    case OP_GLOBAL_GET:
        return get_global(run);
    case OP_MEMORY_SIZE:
        doubt_shared_memory(run->check, run->at, run->which, immediate.index);
        break;
    case OP_REF_NULL:
        return term_constant(terms, HANDLE_WIDTH, 0);
    case OP_REF_FUNC:
        return function_reference(run);
    case OP_REF_IS_NULL:
        return term_zero_extend(terms, term_with_constant(terms, TERM_EQ, operands[0], 0), 32);
    case OP_REF_AS_NON_NULL:
        raise_trap(run->check, run->at, run->which,
                   term_with_constant(terms, TERM_EQ, operands[0], 0), (extent){0});
        return operands[0];
    default:
        break;
    }
    if (run->info->access_size != 0)
        return load(run);
    term known = heap_compute(run->check, run->at, run->which, operands);
    if (known == TERM_NONE && run->check->model.spells_words)
        known = words_compute(&run->check->model, run->step->opcode, operands[0], operands[1]);
    if (known != TERM_NONE)
        return known;
    term_outcome exact = float_kind_of(run->step->opcode) != FLOAT_NONE
                             ? term_float(terms, run->step->opcode, operands[0], operands[1])
                             : term_operation(terms, run->step->opcode, operands[0], operands[1]);
    if (exact.value == TERM_NONE)
        exact.value = compute_lanes(run);
    if (exact.value == TERM_NONE)
        return compute_opaque(run);
    if (exact.traps != TERM_FALSE)
        raise_trap(run->check, run->at, run->which, exact.traps, (extent){0});
    return exact.value;
}

static execution prepare(checker *check, state *at, unsigned which) {
    const action *step = next_action(check, at, which);
    execution run = {check, check->terms, at, which, step, wasm_opcode_describe(step->opcode), {0}};
    if (!opcode_is_wide(step->opcode) && (step->pops > 3 || step->pushes > 1))
        arena_fail(check->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "an unmodelled instruction");
    for (unsigned index = 0; index < step->pops; index++)
        run.operands[index] = state_read(check, at, which, step->slot + index);
    return run;
}

static term inspect_exception(checker *check, const state *at, unsigned which, name_kind kind,
                              uint32_t item, unsigned width) {
    uint64_t detail = (uint64_t)item << 32 | next_action(check, at, which)->immediate.index;
    return term_apply(check->terms, width, make_name(kind, detail),
                      state_read(check, at, which, VARIABLE_EXCEPTION), TERM_NONE, TERM_NONE);
}

void execute_plain(checker *check, state *at, unsigned which) {
    const action *step = next_action(check, at, which);
    term *results = at->sides[which].values + step->slot;
    if (step->kind == ACTION_COPY) {
        results[0] = at->sides[which].values[step->operand];
    } else if (step->kind == ACTION_COMPUTE) {
        execution run = prepare(check, at, which);
        if (opcode_is_wide(step->opcode))
            term_wide_operation(check->terms, step->opcode, run.operands, results);
        else
            results[0] = compute(&run);
    } else if (step->kind == ACTION_DEFAULT) {
        term zero = term_constant(check->terms, type_width(step->types[0]), 0);
        results[0] = step->types[0] == TYPE_V128 ? make_vector(check->terms, zero, zero) : zero;
    } else if (step->kind == ACTION_MATCH) {
        results[0] = inspect_exception(check, at, which, NAME_HAS_TAG, 0, 1);
    } else {
        for (uint32_t item = 0; item < step->pushes; item++)
            results[item] = inspect_exception(check, at, which, NAME_PAYLOAD, item,
                                              type_width(step->types[item]));
    }
    const pending_trap *latest = at->sides[which].traps;
    bool has_trapped = latest != NULL && latest->condition == TERM_TRUE;
    state_move(at, which,
               has_trapped ? check->programs[which]->actions.count - 1
                           : at->sides[which].position + 1);
}

write_plan plan_write(checker *check, state *at, unsigned which) {
    execution run = prepare(check, at, which);
    if (run.step->opcode == OP_GLOBAL_SET)
        return (write_plan){
            .places = {global_location(check, shared_immediate(check, which, run.step).index)},
            .values = {run.operands[0]},
            .count = 1};
    term base = run.operands[0];
    term value = run.operands[1];
    write_plan plan = {.places = {accessed_location(run.terms, run.step, base, 0)},
                       .count = 1,
                       .reach = accessed_extent(check, run.step, base)};
    if (run.info->access_size == 16) {
        plan.places[plan.count++] = accessed_location(run.terms, run.step, base, 1);
        plan.values[0] = vector_half(run.terms, value, 0);
        plan.values[1] = vector_half(run.terms, value, 1);
    } else if (run.info->operands[1] == TYPE_V128) {
        term lane = compute_lanes(&run);
        run.operands[0] = value;
        run.operands[1] = TERM_NONE;
        plan.values[0] =
            lane != TERM_NONE ? lane : uninterpreted(&run, NAME_RESULT, plan.places[0].size * 8);
    } else {
        plan.values[0] = term_extract(run.terms, value, 0, plan.places[0].size * 8);
    }
    return plan;
}

term branch_condition(checker *check, const state *at, unsigned which) {
    const action *step = next_action(check, at, which);
    term is_zero =
        term_with_constant(check->terms, TERM_EQ, state_read(check, at, which, step->slot), 0);
    return step->on_zero ? is_zero : term_not(check->terms, is_zero);
}
