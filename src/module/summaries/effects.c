/* A function may do what its own instructions and its callees' do. An import or an indirect call
 * may do anything, since the host may call the module again. */
#include "module/summaries/trace.h"

/* Two imports may be one global. */
static uint64_t imported_globals(const wasm_module *module) {
    uint64_t imported = 0;
    for (uint32_t index = 0; index < module->globals.count; index++)
        imported |= module->globals.items[index].imported ? summary_global_bit(index) : 0;
    return imported;
}

static uint32_t own_effects(const module_snapshot *snapshot, uint32_t index) {
    return index < snapshot->wasm->imported_function_count
               ? EFFECT_ANY
               : snapshot->functions[index].outline.effects;
}

static uint64_t own_globals(const module_snapshot *snapshot, uint32_t index, uint64_t imported) {
    const body_outline *outline = &snapshot->functions[index].outline;
    uint64_t changed = (own_effects(snapshot, index) & EFFECT_CALLS) != 0 ? UINT64_MAX : 0;
    for (uint32_t place = 0; changed != UINT64_MAX && place < outline->named.count; place++) {
        named_part part = outline->named.items[place];
        if (part.space == SPACE_GLOBALS && (part.uses & USE_SET) != 0)
            changed |= snapshot->wasm->globals.items[part.index].imported
                           ? imported
                           : summary_global_bit(part.index);
    }
    return changed;
}

/* The bits of a callee's mask that are its caller's too. */
typedef struct {
    uint32_t caller;
    uint64_t passed;
} mask_edge;

typedef VECTOR(mask_edge) mask_edges;

static mask_edges *list_callers(arena *memory, const module_snapshot *snapshot,
                                const function_trace *traces) {
    mask_edges *callers = ARENA_ARRAY(memory, mask_edges, snapshot->wasm->functions.count);
    for (uint32_t index = 0; index < snapshot->wasm->functions.count; index++) {
        const body_outline *outline = &snapshot->functions[index].outline;
        restored_global restored = traces != NULL ? traces[index].restored : (restored_global){0};
        for (uint32_t place = 0; place < outline->sites.count; place++) {
            mask_edges *known = &callers[outline->sites.items[place].callee];
            if (outline->sites.items[place].opcode != OP_REF_FUNC &&
                (known->count == 0 || VECTOR_LAST(known).caller != index))
                VECTOR_PUSH(memory, known, (mask_edge){index, ~restored.global});
        }
        for (uint32_t place = 0; place < restored.exposed.count; place++)
            VECTOR_LAST(&callers[restored.exposed.items[place]]).passed = UINT64_MAX;
    }
    return callers;
}

static void spread(arena *memory, const mask_edges *callers, uint64_t *masks, uint32_t count) {
    index_vector pending = {0};
    for (uint32_t index = 0; index < count; index++)
        VECTOR_PUSH(memory, &pending, index);
    while (pending.count != 0) {
        uint32_t callee = VECTOR_POP(&pending);
        for (uint32_t place = 0; place < callers[callee].count; place++) {
            mask_edge edge = callers[callee].items[place];
            if ((masks[callee] & edge.passed & ~masks[edge.caller]) != 0)
                VECTOR_PUSH(memory, &pending, edge.caller);
            masks[edge.caller] |= masks[callee] & edge.passed;
        }
    }
}

static void spread_globals(arena *memory, const module_snapshot *snapshot,
                           const mask_edges *callers, const function_trace *traces,
                           function_summary *summaries) {
    uint32_t count = snapshot->wasm->functions.count;
    uint64_t *masks = ARENA_ARRAY(memory, uint64_t, count);
    uint64_t imported = imported_globals(snapshot->wasm);
    for (uint32_t index = 0; index < count; index++) {
        masks[index] = own_globals(snapshot, index, imported) &
                       ~(traces != NULL ? traces[index].restored.global : 0);
        /* A callee puts nothing back when it throws, and this function may then go on. */
        if (snapshot->functions[index].outline.has_try)
            masks[index] |= summaries[index].changed_globals;
    }
    spread(memory, callers, masks, count);
    for (uint32_t index = 0; index < count; index++)
        summaries[index].changed_globals = masks[index];
}

void spread_changed_globals(arena *memory, const module_snapshot *snapshot,
                            const function_trace *traces, function_summary *summaries) {
    spread_globals(memory, snapshot, list_callers(memory, snapshot, traces), traces, summaries);
}

function_summary *summaries_find(arena *memory, const module_snapshot *snapshot) {
    uint32_t count = snapshot->wasm->functions.count;
    function_summary *summaries = ARENA_ARRAY(memory, function_summary, count);
    arena_mark mark = arena_position(memory);
    const mask_edges *callers = list_callers(memory, snapshot, NULL);
    uint64_t *effects = ARENA_ARRAY(memory, uint64_t, count);
    for (uint32_t index = 0; index < count; index++)
        effects[index] = own_effects(snapshot, index);
    spread(memory, callers, effects, count);
    for (uint32_t index = 0; index < count; index++)
        summaries[index].effects = (uint32_t)effects[index];
    spread_globals(memory, snapshot, callers, NULL, summaries);
    arena_rewind(memory, mark);
    return summaries;
}
