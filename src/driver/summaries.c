/* Under --prove the passes get no more than the checker has found by itself. A fact that only they
 * knew would cost the whole step that used it. */
#include "driver/summaries.h"

#include "support/level.h"

static value_facts facts_of_bounds(const value_bounds *bounds, value_type type) {
    uint32_t width = summary_width(type);
    value_facts value = value_unknown(width);
    if (type_is_reference(type))
        return is_any_value(bounds) ? value : value_constant(!arc_has(bounds->numbers, 0), width);
    if (!type_is_integer(type))
        return value;
    interval plain = arc_hull(bounds->numbers);
    uint64_t half = integer_sign_bit(width);
    interval moved = arc_hull(arc_moved(bounds->numbers, half));
    value = (value_facts){{bounds->zeros, bounds->ones},
                          {plain.min, plain.max, integer_signed(moved.min ^ half, width),
                           integer_signed(moved.max ^ half, width)}};
    return value_reduce(value, width);
}

static const value_facts *common_facts(arena *memory, const value_facts *own,
                                       const value_bounds *checked, type_list types) {
    if (own == NULL || checked == NULL)
        return NULL;
    value_facts *common = ARENA_ARRAY(memory, value_facts, types.count);
    for (uint32_t place = 0; place < types.count; place++) {
        value_facts other = facts_of_bounds(&checked[place], types.items[place]);
        common[place] = value_union(&own[place], &other);
    }
    return common;
}

static void keep_what_is_checked(arena *memory, const wasm_module *module,
                                 function_summary *summaries, const call_summary *checked) {
    for (uint32_t index = 0; index < module->functions.count; index++) {
        wasm_signature signature = wasm_function_signature(module, index);
        function_summary *own = &summaries[index];
        own->arguments =
            common_facts(memory, own->arguments, checked[index].arguments, signature.parameters);
        own->result = common_facts(memory, own->result, checked[index].result, signature.results);
        own->returned = own->returned == checked[index].returned ? own->returned : 0;
        own->changed_globals |= checked[index].changed_globals;
        if (module->globals.count > LAST_GLOBAL_BIT &&
            (checked[index].written_globals & global_bit(LAST_GLOBAL_BIT)) != 0)
            own->changed_globals = UINT64_MAX;
    }
}

batch_summaries summarize_batch(arena *memory, const module_snapshot *snapshot,
                                const settings *chosen, summary_extent extent, bool needs_checker) {
    bool is_used = level_of(chosen)->optimizes && !chosen->roundtrip &&
                   !settings_skip_pass(chosen, SUMMARIES_PASS) &&
                   !settings_skip_pass(chosen, SUMMARIES_EARLIER_PASS);
    function_summary *used = is_used ? summaries_find(memory, snapshot) : NULL;
    call_summary *checked =
        chosen->prove || needs_checker ? summarize_functions(memory, snapshot->wasm) : NULL;
    if (is_used && extent == SUMMARIES_WITH_VALUES) {
        summaries_add_values(memory, snapshot, used);
        if (checked != NULL)
            summarize_values(memory, snapshot->wasm, checked);
    }
    if (is_used && chosen->prove)
        keep_what_is_checked(memory, snapshot->wasm, used, checked);
    return (batch_summaries){used, checked};
}

/* Which parameter or callee a fact is about is left out, since those are renumbered all the time.
 */
static bool is_news(arena *memory, index_map *told, uint32_t id, const value_facts *value,
                    value_type type) {
    value_facts unknown = value_unknown(summary_width(type));
    if (value_same(value, &unknown))
        return false;
    const uint64_t words[] = {value->bits.zeros, value->bits.ones, value->range.min,
                              value->range.max};
    uint64_t key = id;
    for (size_t place = 0; place < ARRAY_LENGTH(words); place++)
        key = hash_mix(key, words[place]);
    if (map_get(told, key) != 0)
        return false;
    map_put(memory, told, key, 1);
    return true;
}

void summaries_mark_news(arena *memory, index_map *told, const module_snapshot *snapshot,
                         const function_summary *summaries, bool *has_news) {
    const wasm_module *module = snapshot->wasm;
    for (uint32_t index = 0; summaries != NULL && index < module->functions.count; index++) {
        uint32_t id = snapshot->ids[SPACE_FUNCTIONS][index];
        type_list parameters = wasm_function_signature(module, index).parameters;
        const value_facts *arguments = summaries[index].arguments;
        for (uint32_t place = 0; arguments != NULL && place < parameters.count; place++)
            has_news[index] |=
                is_news(memory, told, id, &arguments[place], parameters.items[place]);
        const body_outline *outline = &snapshot->functions[index].outline;
        for (uint32_t place = 0; place < outline->sites.count; place++) {
            call_site site = outline->sites.items[place];
            if (site.opcode == OP_CALL && summaries[site.callee].result != NULL)
                has_news[index] |=
                    is_news(memory, told, id, summaries[site.callee].result,
                            wasm_function_signature(module, site.callee).results.items[0]);
        }
    }
}
