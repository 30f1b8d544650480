/* Which functions never return, and which are idle. Callees come before their callers, so nothing
 * is assumed of a call that closes a cycle. */
#include "module/summaries.h"

#include "support/components.h"
#include "wasm/decode.h"
#include "wasm/jumps.h"

/* In bytes. The checker has to unfold an idle function, with all that it calls. */
enum { LARGEST_NEVER_RETURNING = 4096, LARGEST_IDLE = 400 };

typedef struct {
    wasm_opcode opcode; /* that opened it, or the last that divided it */
    bool was_entered, is_left;
} open_label;

typedef struct {
    arena *memory;
    const function_summary *summaries;
    VECTOR(open_label) labels;
    bool is_reached;
} follower;

static void branch_to(follower *state, uint32_t depth) {
    open_label *label = &state->labels.items[state->labels.count - 1 - depth];
    label->is_left |= state->is_reached && label->opcode != OP_LOOP;
}

static void follow_structure(follower *state, const wasm_instruction *next) {
    if (opcode_opens_label(next->opcode)) {
        for (uint32_t place = 0; next->opcode == OP_TRY_TABLE && place < next->list_count; place++)
            branch_to(state, next->catches[place].label);
        VECTOR_PUSH(state->memory, &state->labels,
                    (open_label){next->opcode, .was_entered = state->is_reached});
    } else if (next->opcode == OP_END || next->opcode == OP_DELEGATE) {
        open_label closed = VECTOR_POP(&state->labels);
        state->is_reached |= closed.is_left || (closed.opcode == OP_IF && closed.was_entered);
    } else if (next->opcode == OP_ELSE || next->opcode == OP_CATCH ||
               next->opcode == OP_CATCH_ALL) {
        branch_to(state, 0);
        VECTOR_LAST(&state->labels).opcode = next->opcode;
        state->is_reached = VECTOR_LAST(&state->labels).was_entered;
    }
}

/* Returns whether control can go on to the next instruction. */
static bool follow_jumps(follower *state, const wasm_instruction *next) {
    for (uint32_t place = 0; next->opcode == OP_BR_TABLE && place < next->list_count; place++)
        branch_to(state, next->labels[place]);
    if (opcode_has_label(next->opcode))
        branch_to(state, next->immediate.index);
    if (opcode_returns(next->opcode))
        branch_to(state, state->labels.count - 1);
    return next->opcode == OP_CALL ? !state->summaries[next->immediate.index].never_returns
                                   : opcode_falls_through(next->opcode);
}

static bool may_return(arena *memory, byte_span body, const function_summary *summaries) {
    follower state = {memory, summaries, .is_reached = true};
    VECTOR_PUSH(memory, &state.labels, (open_label){OP_BLOCK, .was_entered = true});
    wasm_reader code = wasm_read_code(memory, body, 0);
    for (wasm_instruction next; state.labels.count != 0 && !state.labels.items[0].is_left &&
                                wasm_decode_next(&code, &next);) {
        follow_structure(&state, &next);
        state.is_reached = follow_jumps(&state, &next) && state.is_reached;
    }
    return state.is_reached || state.labels.count != 0;
}

/* Returns the bytes of code that a call may run, or more than LARGEST_IDLE if it is not idle. */
static uint32_t measure_idle(arena *memory, byte_span body, const uint32_t *idle_bytes,
                             uint32_t harmless) {
    uint32_t bytes = (uint32_t)body.size;
    wasm_reader code = wasm_read_code(memory, body, 0);
    for (wasm_instruction next; bytes <= LARGEST_IDLE && wasm_decode_next(&code, &next);) {
        if (next.opcode == OP_CALL)
            bytes += idle_bytes[next.immediate.index];
        else if (next.opcode == OP_LOOP || next.opcode == OP_UNREACHABLE ||
                 (wasm_opcode_describe(next.opcode)->effects & ~harmless) != 0)
            bytes += LARGEST_IDLE;
    }
    return bytes;
}

static index_vector list_callees_first(arena *memory, const module_snapshot *snapshot) {
    uint32_t count = snapshot->wasm->functions.count;
    index_vector *callees = ARENA_ARRAY(memory, index_vector, count);
    for (uint32_t index = 0; index < count; index++) {
        const body_outline *outline = &snapshot->functions[index].outline;
        VECTOR_RESERVE(memory, &callees[index], outline->sites.count);
        for (uint32_t place = 0; place < outline->sites.count; place++)
            VECTOR_PUSH(memory, &callees[index], outline->sites.items[place].callee);
    }
    return find_components(memory, callees, count).order;
}

void summaries_add_endings(arena *memory, const module_snapshot *snapshot, bool traps_never_happen,
                           function_summary *summaries) {
    uint32_t count = snapshot->wasm->functions.count;
    arena_mark start = arena_position(memory);
    uint32_t harmless = EFFECT_READS_MEMORY | EFFECT_READS_GLOBALS | EFFECT_READS_OTHER |
                        (traps_never_happen ? EFFECT_TRAPS : 0);
    uint32_t *idle_bytes = ARENA_ARRAY(memory, uint32_t, count);
    for (uint32_t index = 0; index < count; index++)
        idle_bytes[index] = LARGEST_IDLE + 1;
    index_vector order = list_callees_first(memory, snapshot);
    arena_mark mark = arena_position(memory);
    for (uint32_t place = 0; place < count; place++) {
        uint32_t index = order.items[place];
        byte_span body = snapshot_body(snapshot, index).bytes;
        if (body.size == 0 || body.size > LARGEST_NEVER_RETURNING)
            continue;
        uint32_t bytes = measure_idle(memory, body, idle_bytes, harmless);
        idle_bytes[index] = bytes <= LARGEST_IDLE ? bytes : idle_bytes[index];
        summaries[index].never_returns = !may_return(memory, body, summaries);
        summaries[index].is_idle = bytes <= LARGEST_IDLE;
        arena_rewind(memory, mark);
    }
    arena_rewind(memory, start);
}
