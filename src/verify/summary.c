/* Each function starts with what its own instructions change, which then spreads to its callers.
 * It may return if some way through its code gets there, past no call that cannot. */
#include "verify/summary.h"

#include "support/components.h"
#include "verify/program.h"
#include "wasm/decode.h"

/* In bytes. A larger function is taken to return, as nearly all of them do. */
enum { LARGEST_FOLLOWED = 8192 };

static void read_body(arena *memory, byte_span body, call_summary *own, index_vector *callees) {
    wasm_reader code = wasm_read_code(memory, body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        if (is_direct_call(next.opcode)) {
            VECTOR_PUSH(memory, callees, next.immediate.index);
        } else if (wasm_opcode_describe(next.opcode)->effects != 0) {
            own->changes |= (uint8_t)opcode_changes(next.opcode);
            own->written_globals |= instruction_written_globals(next.opcode, next.immediate.index);
        }
    }
}

/* `summaries` may be NULL. */
static digraph read_own_changes(arena *memory, const wasm_module *module, call_summary *summaries) {
    uint32_t count = module->functions.count;
    digraph callees = {ARENA_ARRAY(memory, index_vector, count), count, count};
    for (uint32_t function = 0; function < count; function++) {
        call_summary own = {.may_return = true};
        if (module->functions.items[function].imported) {
            own.changes = (uint8_t)opcode_changes(OP_CALL);
            own.written_globals = UINT64_MAX;
        } else {
            read_body(memory, module->functions.items[function].body, &own,
                      &callees.items[function]);
        }
        if (summaries != NULL)
            summaries[function] = own;
    }
    return callees;
}

digraph list_direct_calls(arena *memory, const wasm_module *module) {
    return read_own_changes(memory, module, NULL);
}

static void spread_changes(arena *memory, const digraph *callees, call_summary *summaries) {
    digraph callers = digraph_reversed(memory, callees);
    index_vector pending = {0};
    for (uint32_t function = 0; function < callees->count; function++)
        VECTOR_PUSH(memory, &pending, function);
    while (pending.count > 0) {
        uint32_t function = VECTOR_POP(&pending);
        call_summary *callee = &summaries[function];
        callee->changed_globals = callee->written_globals;
        for (uint32_t call = 0; call < callers.items[function].count; call++) {
            call_summary *caller = &summaries[callers.items[function].items[call]];
            if ((callee->changes & ~caller->changes) != 0 ||
                (callee->written_globals & ~caller->written_globals) != 0)
                VECTOR_PUSH(memory, &pending, callers.items[function].items[call]);
            caller->changes |= callee->changes;
            caller->written_globals |= callee->written_globals;
        }
    }
}

/* Each call is followed by the branch that its exceptions take. */
static bool reaches_return(arena *memory, const program *code, const call_summary *summaries) {
    bool *is_reached = ARENA_ARRAY(memory, bool, code->actions.count);
    index_vector pending = {0};
    VECTOR_PUSH(memory, &pending, 0);
    while (pending.count > 0) {
        uint32_t position = VECTOR_POP(&pending);
        const action *step = &code->actions.items[position];
        if (step->kind == ACTION_RETURN)
            return true;
        if (is_reached[position] || step->kind == ACTION_ESCAPE || step->kind == ACTION_TRAP)
            continue;
        is_reached[position] = true;
        bool only_throws = step->kind == ACTION_EVENT && is_direct_call(step->opcode) &&
                           !summaries[step->immediate.index].may_return;
        for (uint32_t index = 0; step->kind == ACTION_SWITCH && index < step->operand; index++)
            VECTOR_PUSH(memory, &pending, step->targets[index]);
        if (step->kind == ACTION_JUMP || step->kind == ACTION_BRANCH)
            VECTOR_PUSH(memory, &pending, step->operand);
        if (step->kind != ACTION_JUMP && step->kind != ACTION_SWITCH)
            VECTOR_PUSH(memory, &pending, only_throws ? step[1].operand : position + 1);
    }
    return false;
}

/* Callees come first, and those on the same cycle count as returning until they have had a turn. */
static void find_returns(arena *memory, const wasm_module *module, const digraph *callees,
                         call_summary *summaries) {
    index_vector order = find_components(memory, callees->items, callees->count).order;
    arena_mark mark = arena_position(memory);
    for (uint32_t place = 0; place < order.count; place++) {
        uint32_t function = order.items[place];
        function_source source = {module, function, module->functions.items[function].body};
        if (source.body.size == 0 || source.body.size > LARGEST_FOLLOWED)
            continue;
        const program *code = program_lower(memory, source, (lowering_options){.exceptions = true});
        summaries[function].may_return = reaches_return(memory, code, summaries);
        arena_rewind(memory, mark);
    }
}

call_summary *summarize_functions(arena *memory, const wasm_module *module) {
    call_summary *summaries = ARENA_ARRAY(memory, call_summary, module->functions.count);
    arena_mark mark = arena_position(memory);
    digraph callees = read_own_changes(memory, module, summaries);
    spread_changes(memory, &callees, summaries);
    find_returns(memory, module, &callees, summaries);
    arena_rewind(memory, mark);
    return summaries;
}
