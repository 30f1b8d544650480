/* Inlines the callees that the first function calls more often than the second does, counting the
 * calls in what has been inlined so far. */
#include "verify/callees.h"

#include "wasm/decode.h"

enum {
    INLINED_BODY_LIMIT = 16384,
    SMALL_BODY_BYTES = 24,
    WRAPPER_BYTES = 100,
    SHRINKING_BYTES = 2000, /* of callees that may leave next to nothing once inlined */
    ROUND_LIMIT = 8,
    CALL_COUNT_LIMIT = 1 << 20
};

typedef struct {
    uint32_t name;         /* the index in the first module */
    uint32_t second_index; /* or WASM_NO_INDEX */
    uint64_t calls[2];
} callee_count;

typedef struct {
    arena *memory;
    const proof_request *request;
    bool lost_only;
    size_t room; /* for code that the second function has, and the first only calls */
    index_map places;
    VECTOR(callee_count) callees;
    call_survey found;
} surveyor;

static void count_call(surveyor *work, unsigned which, uint32_t callee, uint64_t times) {
    const uint32_t *renamed = which == 1 ? work->request->renaming.functions : NULL;
    uint32_t name = renamed != NULL ? renamed[callee] : callee;
    uint64_t key = name != WASM_NO_INDEX ? name : ~(uint64_t)callee;
    if (map_get(&work->places, key) == 0) {
        VECTOR_PUSH(work->memory, &work->callees, (callee_count){name, WASM_NO_INDEX, {0, 0}});
        map_put(work->memory, &work->places, key, work->callees.count);
    }
    callee_count *entry = &work->callees.items[map_get(&work->places, key) - 1];
    entry->calls[which] += times < CALL_COUNT_LIMIT ? times : CALL_COUNT_LIMIT;
    if (which == 1)
        entry->second_index = callee;
}

/* A call that never returns is more often lost with a dead branch than inlined. */
static void count_calls(surveyor *work, unsigned which, byte_span body, uint64_t times) {
    wasm_reader code = wasm_read_code(work->memory, body, 0);
    uint32_t callee = WASM_NO_INDEX; /* of the instruction before */
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        work->found.has_handlers |= next.opcode == OP_TRY || next.opcode == OP_TRY_TABLE;
        work->found.has_loops |= next.opcode == OP_LOOP;
        if (callee != WASM_NO_INDEX && !(work->lost_only && next.opcode == OP_UNREACHABLE))
            count_call(work, which, callee, times);
        callee = next.opcode == OP_CALL ? next.immediate.index : WASM_NO_INDEX;
    }
}

static bool is_candidate(const surveyor *work, const callee_count *entry) {
    if (entry->name == WASM_NO_INDEX || entry->calls[0] <= entry->calls[1] ||
        map_get(&work->found.inlined[0], entry->name) != 0)
        return false;
    size_t size = work->request->functions[0].module->functions.items[entry->name].body.size;
    if (work->lost_only && size * (entry->calls[0] - entry->calls[1]) > work->room)
        return false;
    return size > 0 &&
           size <= (work->lost_only && entry->calls[1] > 0 ? WRAPPER_BYTES : INLINED_BODY_LIMIT);
}

/* Whether the second function has calls to spare of a function that may be a copy of this one. */
static bool has_substitute(const surveyor *work, const callee_count *lost) {
    const wasm_module *module = work->request->functions[0].module;
    const wasm_function *own = &module->functions.items[lost->name];
    for (uint32_t index = 0; work->request->pairs_callees && index < work->callees.count; index++) {
        const callee_count *other = &work->callees.items[index];
        if (other->calls[1] <= other->calls[0])
            continue;
        if (other->name == WASM_NO_INDEX)
            return false;
        const wasm_function *copy = &module->functions.items[other->name];
        size_t slack = own->body.size > SMALL_BODY_BYTES ? own->body.size / 8 : 0;
        if (copy->type_index == own->type_index && copy->body.size <= own->body.size + slack &&
            own->body.size <= copy->body.size + slack)
            return true;
    }
    return false;
}

/* With two bodies for one module, the second's callee is the original too, which has been or will
 * be proved equal to its replacement. Calls were only removed, so that cannot go in a circle. */
static void inline_callee(surveyor *work, callee_count entry) {
    const uint32_t indices[2] = {entry.name, entry.second_index};
    for (unsigned which = 0; which < 2 && indices[which] != WASM_NO_INDEX; which++) {
        byte_span body =
            work->request->functions[which].module->functions.items[indices[which]].body;
        map_put(work->memory, &work->found.inlined[which], indices[which], 1);
        if (which == 0 && work->lost_only)
            work->room -= body.size * (entry.calls[0] - entry.calls[1]);
        count_calls(work, which, body, entry.calls[which]);
    }
}

call_survey survey_calls(arena *memory, const proof_request *request, bool lost_only) {
    surveyor work = {.memory = memory, .lost_only = lost_only, .request = request};
    size_t first = request->functions[0].body.size, second = request->functions[1].body.size;
    work.room = SHRINKING_BYTES + (4 * second > 3 * first ? 4 * second - 3 * first : 0);
    for (unsigned which = 0; which < 2; which++)
        count_calls(&work, which, request->functions[which].body, 1);
    for (unsigned round = 0, before = UINT32_MAX;
         round < ROUND_LIMIT && before != work.found.inlined[0].count; round++) {
        before = work.found.inlined[0].count;
        for (uint32_t index = 0, count = work.callees.count; index < count; index++)
            if (is_candidate(&work, &work.callees.items[index]) &&
                !has_substitute(&work, &work.callees.items[index]))
                inline_callee(&work, work.callees.items[index]);
    }
    return work.found;
}

bool callees_may_pair(const proof_request *request, function_pair callees) {
    const function_source *sources = request->functions;
    const wasm_function *first = &sources[0].module->functions.items[callees.functions[0]];
    const wasm_function *second = &sources[1].module->functions.items[callees.functions[1]];
    const uint32_t *types = request->renaming.types;
    const wasm_type *known = sources[0].module->types.items;
    return !first->imported && !second->imported &&
           known[first->type_index].canonical ==
               (types != NULL ? types[second->type_index] : known[second->type_index].canonical);
}
