/* The two questions about returns are one search, from each return back to the entry. It keeps the
 * constant that has been added on the way, and every way must arrive with none. A global takes part
 * as one more variable, which `global.get` copies from and `global.set` copies to. */
#include "verify/definitions.h"

enum { BASE_STEPS = 1000, STEPS_PER_ACTION = 100 };

#define THE_GLOBAL UINT32_MAX /* as a variable */

static uint32_t block_end(const program *code, uint32_t block) {
    return code->block_starts.items[block + 1];
}

static void add_edge(definition_finder *finder, uint32_t block, uint32_t target) {
    index_vector *known = &finder->predecessors[finder->code->actions.items[target].block];
    if (known->count == 0 || VECTOR_LAST(known) != block)
        VECTOR_PUSH(finder->memory, known, block);
}

definition_finder definitions_open(arena *memory, const program *code) {
    uint32_t block_count = code->block_starts.count - 1;
    definition_finder finder = {memory, code, ARENA_ARRAY(memory, index_vector, block_count),
                                ARENA_ARRAY(memory, bool, code->variable_count),
                                BASE_STEPS + (int64_t)STEPS_PER_ACTION * code->actions.count};
    for (uint32_t position = 0; position < code->actions.count; position++) {
        const action *step = &code->actions.items[position];
        for (uint32_t index = 0; index < step->pushes; index++)
            finder.is_ever_set[step->slot + index] = true;
    }
    for (uint32_t block = 0; block < block_count; block++) {
        action *last = &code->actions.items[block_end(code, block) - 1];
        for (uint32_t index = 0; index < action_target_count(last); index++)
            add_edge(&finder, block, *action_target(last, index));
        if (action_falls_through(last))
            add_edge(&finder, block, block_end(code, block));
    }
    return finder;
}

static bool sets(const action *step, uint32_t variable) {
    return variable - step->slot < step->pushes;
}

static definition definition_within(definition_finder *finder, uint32_t variable, uint32_t block,
                                    uint32_t position) {
    const program *code = finder->code;
    for (; finder->steps > 0 && variable >= VARIABLE_FIRST_LOCAL; finder->steps--) {
        if (!finder->is_ever_set[variable])
            return (definition){DEFINED_ON_ENTRY, 0, variable};
        if (position == code->block_starts.items[block]) {
            if (block == 0 || finder->predecessors[block].count != 1)
                return (definition){DEFINED_AT_BLOCK, block, variable};
            block = finder->predecessors[block].items[0];
            position = block_end(code, block);
        }
        const action *step = &code->actions.items[--position];
        if (sets(step, variable) && step->kind != ACTION_COPY)
            return (definition){DEFINED_BY_ACTION, position, variable};
        variable = sets(step, variable) ? step->operand : variable;
    }
    return (definition){.kind = DEFINED_SOMEHOW};
}

definition definition_before(definition_finder *finder, uint32_t variable, uint32_t position) {
    return definition_within(finder, variable, finder->code->actions.items[position].block,
                             position);
}

definition definition_after(definition_finder *finder, uint32_t variable, uint32_t block) {
    return definition_within(finder, variable, block, block_end(finder->code, block));
}

/* What is returned equals `variable`, as it is before `position`, plus `addend`. */
typedef struct {
    uint32_t variable, block, position;
    uint64_t addend;
} lead;

typedef struct {
    definition_finder *finder;
    uint32_t origin; /* the variable that every way must end in; 0 until the first has ended */
    uint32_t global;
    const call_summary *summaries;
    VECTOR(lead) pending, seen;
    index_map seen_places; /* by block and variable */
} origin_search;

/* A callee puts nothing back when it throws, and the caller may have a handler. */
uint64_t action_changed_globals(const program *code, const action *step,
                                const call_summary *summaries) {
    if (step->kind != ACTION_WRITE && step->kind != ACTION_EVENT)
        return 0;
    if (!is_direct_call(step->opcode))
        return instruction_written_globals(step->opcode, step->immediate.index);
    bool is_caught = code->actions.items[step[1].operand].kind != ACTION_ESCAPE;
    return is_caught ? summaries[step->immediate.index].written_globals
                     : summaries[step->immediate.index].changed_globals;
}

static bool follow_global(const origin_search *search, const action *step, lead *at) {
    if ((action_changed_globals(search->finder->code, step, search->summaries) &
         global_bit(search->global)) == 0)
        return true;
    at->variable = step->slot;
    return step->opcode == OP_GLOBAL_SET;
}

static bool follow_sum(const origin_search *search, const action *step, lead *at) {
    bool adds = step->opcode == OP_I32_ADD || step->opcode == OP_I64_ADD;
    if (!adds && step->opcode != OP_I32_SUB && step->opcode != OP_I64_SUB)
        return false;
    definition second = definition_before(search->finder, step->slot + 1, at->position);
    const action *constant = &search->finder->code->actions.items[second.place];
    if (second.kind != DEFINED_BY_ACTION || constant->kind != ACTION_COMPUTE ||
        (constant->opcode != OP_I32_CONST && constant->opcode != OP_I64_CONST))
        return false;
    at->addend += adds ? constant->immediate.bits : -constant->immediate.bits;
    at->addend &= term_mask(type_width(step->types[0]));
    return true;
}

/* Moves the lead to before one more action. Returns false if it is lost. */
static bool step_back(const origin_search *search, lead *at) {
    const action *step = &search->finder->code->actions.items[--at->position];
    if (at->variable == THE_GLOBAL)
        return follow_global(search, step, at);
    if (!sets(step, at->variable))
        return true;
    if (step->kind == ACTION_COPY) {
        at->variable = step->operand;
        return true;
    }
    if (step->kind != ACTION_COMPUTE || step->opcode != OP_GLOBAL_GET)
        return step->kind == ACTION_COMPUTE && follow_sum(search, step, at);
    at->variable = THE_GLOBAL;
    return step->immediate.index == search->global;
}

static bool leave_block(origin_search *search, lead at) {
    const definition_finder *finder = search->finder;
    uint64_t key = (uint64_t)at.block << 32 | at.variable;
    uint32_t place = map_get(&search->seen_places, key);
    if (place != 0)
        return search->seen.items[place - 1].addend == at.addend;
    VECTOR_PUSH(finder->memory, &search->seen, at);
    map_put(finder->memory, &search->seen_places, key, search->seen.count);
    for (uint32_t index = 0; index < finder->predecessors[at.block].count; index++) {
        uint32_t block = finder->predecessors[at.block].items[index];
        VECTOR_PUSH(finder->memory, &search->pending,
                    (lead){at.variable, block, block_end(finder->code, block), at.addend});
    }
    if (at.block == 0 && search->origin == 0)
        search->origin = at.variable;
    return at.block != 0 || (at.variable == search->origin && at.addend == 0);
}

static bool every_way_arrives(origin_search *search) {
    definition_finder *finder = search->finder;
    const program *code = finder->code;
    for (uint32_t position = 0; position < code->actions.count; position++) {
        const action *step = &code->actions.items[position];
        if (step->kind == ACTION_RETURN)
            VECTOR_PUSH(finder->memory, &search->pending,
                        (lead){search->origin == THE_GLOBAL ? THE_GLOBAL : step->slot, step->block,
                               position, 0});
    }
    while (search->pending.count > 0) {
        lead at = VECTOR_POP(&search->pending);
        while (at.position > code->block_starts.items[at.block])
            if (--finder->steps < 0 || !step_back(search, &at))
                return false;
        if (!leave_block(search, at))
            return false;
    }
    return true;
}

uint32_t always_returned_variable(definition_finder *finder) {
    origin_search search = {finder, .global = WASM_NO_INDEX};
    return every_way_arrives(&search) ? search.origin : 0;
}

bool always_restores_global(definition_finder *finder, uint32_t global,
                            const call_summary *summaries) {
    return every_way_arrives(&(origin_search){finder, THE_GLOBAL, global, .summaries = summaries});
}
