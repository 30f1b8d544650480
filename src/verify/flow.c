/* Blocks, loops and live variables of a program. These only guide the proof: a variable that was
 * wrongly thought dead would be caught when it is read. */
#include "verify/program.h"

#include "verify/summary.h"

#include <string.h>

enum { LIVENESS_ROUND_LIMIT = 200, RETURNING_ROUND_LIMIT = 8 };

/* Sends a forward jump that lands on a jump straight on, so that one join has one position. */
static void skip_empty_blocks(program *code) {
    action *actions = code->actions.items;
    for (uint32_t position = code->actions.count; position-- > 0;) {
        for (uint32_t index = 0; index < action_target_count(&actions[position]); index++) {
            uint32_t *target = action_target(&actions[position], index);
            if (*target > position && actions[*target].kind == ACTION_JUMP &&
                actions[*target].operand > *target)
                *target = actions[*target].operand;
        }
    }
}

/* A loop that jumps back from inside an inner loop lasts at least as long as that one. */
static void nest_loops(arena *memory, program *code) {
    action *actions = code->actions.items;
    index_vector later = {0}; /* the outermost loops found so far, the first on top */
    for (uint32_t position = code->actions.count; position-- > 0;) {
        uint32_t *end = &actions[position].loop_end;
        if (*end == 0)
            continue;
        while (later.count > 0 && VECTOR_LAST(&later) < *end) {
            uint32_t inner_end = actions[VECTOR_POP(&later)].loop_end;
            *end = inner_end > *end ? inner_end : *end;
        }
        VECTOR_PUSH(memory, &later, position);
        code->loop_count++;
    }
}

void program_find_blocks(arena *memory, program *code) {
    skip_empty_blocks(code);
    action *actions = code->actions.items;
    uint32_t count = code->actions.count;
    uint32_t *source = ARENA_ARRAY(memory, uint32_t, count + 1); /* of the last edge in, plus one */
    bool *starts = ARENA_ARRAY(memory, bool, count + 1);
    starts[0] = true;
    for (uint32_t position = 0; position < count; position++) {
        action *from = &actions[position];
        uint32_t targets = action_target_count(from);
        starts[position + 1] |= targets > 0 || !action_falls_through(from);
        if (position > 0 && source[position] == 0)
            continue;
        for (uint32_t index = 0; index < targets + action_falls_through(from); index++) {
            uint32_t target = index < targets ? *action_target(from, index) : position + 1;
            starts[target] |= index < targets;
            actions[target].is_join |= source[target] != 0 && source[target] != position + 1;
            source[target] = position + 1;
            if (target <= position)
                actions[target].loop_end = position + 1;
        }
    }
    for (uint32_t position = 0; position < count; position++) {
        if (starts[position])
            VECTOR_PUSH(memory, &code->block_starts, position);
        actions[position].block = code->block_starts.count - 1;
    }
    VECTOR_PUSH(memory, &code->block_starts, count);
    nest_loops(memory, code);
}

static void add_live_in(const program *code, uint32_t position, uint64_t *live) {
    uint32_t words = program_set_words(code);
    const uint64_t *more = code->live_in + (size_t)code->actions.items[position].block * words;
    for (uint32_t word = 0; word < words; word++)
        live[word] |= more[word];
}

static void set_remove(uint64_t *set, uint32_t member) {
    set[member / 64] &= ~((uint64_t)1 << member % 64);
}

static bool may_throw(const action *event) {
    return event->kind == ACTION_EVENT &&
           (wasm_opcode_describe(event->opcode)->effects & EFFECT_THROWS) != 0;
}

static void step_back(const action *over, uint64_t *live) {
    if (over->kind == ACTION_COPY && !set_has(live, over->slot))
        return;
    for (uint32_t index = 0; index < over->pushes; index++)
        set_remove(live, over->slot + index);
    if (may_throw(over)) {
        set_remove(live, VARIABLE_THREW);
        set_remove(live, VARIABLE_EXCEPTION);
    }
    for (uint32_t index = 0; index < over->pops; index++)
        set_add(live, over->slot + index);
    if (over->kind == ACTION_COPY)
        set_add(live, over->operand);
    if (over->kind == ACTION_MATCH || over->kind == ACTION_PAYLOAD)
        set_add(live, VARIABLE_EXCEPTION);
}

void program_live_at(const program *code, uint32_t position, uint64_t *live) {
    memset(live, 0, program_set_words(code) * sizeof *live);
    uint32_t end = code->block_starts.items[code->actions.items[position].block + 1];
    action *last = &code->actions.items[end - 1];
    for (uint32_t index = 0; index < action_target_count(last); index++)
        add_live_in(code, *action_target(last, index), live);
    if (action_falls_through(last))
        add_live_in(code, end, live);
    while (end-- > position)
        step_back(&code->actions.items[end], live);
    for (uint32_t version = 0; version <= VARIABLE_WORLD; version++)
        set_add(live, version);
}

void program_compute_liveness(arena *memory, program *code) {
    uint32_t words = program_set_words(code);
    uint32_t blocks = code->block_starts.count - 1;
    code->live_in = ARENA_ARRAY(memory, uint64_t, (size_t)blocks *words);
    uint64_t *live = ARENA_ARRAY(memory, uint64_t, words);
    for (uint32_t round = 0; round < LIVENESS_ROUND_LIMIT; round++) {
        bool again = false;
        for (uint32_t block = blocks; block-- > 0;) {
            uint32_t start = code->block_starts.items[block];
            uint64_t *known = code->live_in + (size_t)block * words;
            program_live_at(code, start, live);
            again |= code->actions.items[start].loop_end != 0 &&
                     memcmp(known, live, words * sizeof *live) != 0;
            memcpy(known, live, words * sizeof *live);
        }
        if (!again)
            return;
    }
    arena_fail(memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "its loops are nested too deeply");
}

unsigned opcode_changes(uint32_t opcode) {
    uint32_t effects = wasm_opcode_describe(opcode)->effects;
    /* After an atomic, other threads' writes may be seen. */
    bool memory = (effects & (EFFECT_WRITES_MEMORY | EFFECT_ORDERED)) != 0;
    bool globals = (effects & EFFECT_WRITES_GLOBALS) != 0;
    bool world = (effects & (EFFECT_WRITES_OTHER | EFFECT_ORDERED)) != 0;
    return (unsigned)memory << VARIABLE_MEMORY | (unsigned)globals << VARIABLE_GLOBALS |
           (unsigned)world << VARIABLE_WORLD;
}

unsigned racy_versions(const wasm_module *module) {
    for (uint32_t memory = 0; memory < module->memories.count; memory++)
        if (module->memories.items[memory].shared)
            return 1U << VARIABLE_MEMORY | 1U << VARIABLE_WORLD;
    return 0;
}

/* Marks the blocks of a loop's span from which its head can be reached without leaving the span. */
static bool *find_returning_blocks(arena *memory, const program *code, uint32_t head) {
    action *actions = code->actions.items;
    uint32_t first = actions[head].block;
    uint32_t count = actions[actions[head].loop_end - 1].block - first + 1;
    bool *returns = ARENA_ARRAY(memory, bool, count);
    returns[0] = true;
    for (uint32_t round = 0, found = 1; found != 0 && round < RETURNING_ROUND_LIMIT; round++) {
        found = 0;
        for (uint32_t block = count; --block > 0;) {
            uint32_t end = code->block_starts.items[first + block + 1];
            action *last = &actions[end - 1];
            uint32_t ways =
                returns[block] ? 0 : action_target_count(last) + action_falls_through(last);
            for (uint32_t index = 0; index < ways; index++) {
                uint32_t target =
                    index < action_target_count(last) ? *action_target(last, index) : end;
                uint32_t place = actions[target].block - first;
                returns[block] |= place < count && returns[place];
            }
            found += ways != 0 && returns[block];
        }
    }
    return returns;
}

void program_find_changes(arena *memory, const program *code, uint32_t head,
                          const call_summary *callees, uint64_t *changed) {
    const action *actions = code->actions.items;
    if (actions[head].loop_end == 0)
        return;
    const bool *returns = find_returning_blocks(memory, code, head);
    for (const action *next = actions + head; next < actions + actions[head].loop_end; next++) {
        if (!returns[next->block - actions[head].block])
            continue;
        for (uint32_t index = 0; index < next->pushes; index++)
            set_add(changed, next->slot + index);
        if (next->kind == ACTION_WRITE || next->kind == ACTION_EVENT)
            changed[0] |=
                opcode_changes(next->opcode) &
                (next->opcode == OP_CALL && callees != NULL ? callees[next->immediate.index].changes
                                                            : UINT8_MAX);
    }
}
