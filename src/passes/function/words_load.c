/* Chooses one load for the loads of a fragment.
 *
 * Of loads from one address, some load traps just when the one that reaches furthest does. So the
 * new load must end where that one did, unless those that reach further cannot trap. It stands
 * where the first stood, so nothing in between may change its bytes, or be seen before a trap. */
#include "passes/function/words.h"

#include "facts/bounds.h"
#include "facts/stretch.h"

enum { STORES_SEARCHED = 32 };

typedef struct {
    uint64_t offset;
    uint32_t size;
    bool extends_sign;
    byte_shuffle shuffle;
    code_cost gain;
} word_load;

bool words_locate(const graph *function, node_id load, memory_access *place) {
    if (!access_is_scalar_load(node_at(function, load)->opcode) ||
        !access_describe(function, &(value_numbers){0}, load, place))
        return false;
    if (place->address.root != 0)
        return true;
    if (place->address.addend > UINT32_MAX - place->offset)
        return false;
    place->offset += place->address.addend;
    place->address.addend = 0;
    return true;
}

static bool gather_loads(word_finder *state, fragment *found) {
    const graph *function = state->function;
    for (uint32_t index = 0; index < state->loads.count; index++) {
        node_id load = state->loads.items[index];
        memory_access *place = &found->places[index];
        if (index == MAX_LOADS || load >= state->bytes.count ||
            cost_uses(&state->costs, load)->count != 1 || !words_locate(function, load, place) ||
            !access_same_base(place, &found->places[0]) ||
            node_at(function, load)->block != node_at(function, state->loads.items[0])->block ||
            !pass_may_merge(function, state->context, load, state->loads.items[0]))
            return false;
        if (index == 0 || state->order[load] < state->order[found->first]) {
            found->first = load;
            found->base = *place;
        }
        if (index == 0 || state->order[load] > state->order[found->last])
            found->last = load;
        if (access_reach(place) > found->reach)
            found->reach = access_reach(place);
        found->gain = cost_plus(found->gain, cost_gain_of_removal(&state->costs, load));
    }
    return state->loads.count > 0;
}

/* The offset of a byte of the result; UINT64_MAX if it is of none of the loads. */
static uint64_t offset_of(const word_finder *state, const fragment *found, byte_origin byte) {
    for (uint32_t index = 0; index < state->loads.count; index++)
        if (state->loads.items[index] == byte.source)
            return found->places[index].offset + byte.index;
    return UINT64_MAX;
}

static bool find_bytes_in_use(const word_finder *state, fragment *found) {
    byte_map value = found->bytes;
    found->start = UINT64_MAX;
    for (uint32_t index = 0; index < WORD_BYTES; index++) {
        if (value.bytes[index].source == 0)
            continue;
        uint64_t offset = offset_of(state, found, value.bytes[index]);
        if (offset == UINT64_MAX)
            return false;
        found->start = offset < found->start ? offset : found->start;
        found->end = offset >= found->end ? offset + 1 : found->end;
    }
    return found->end != 0;
}

static uint32_t load_opcode(value_type type, uint32_t size, bool extends_sign) {
    if (size * 8 == facts_width(type))
        return type == TYPE_I32 ? OP_I32_LOAD : OP_I64_LOAD;
    return (type == TYPE_I32 ? OP_I32_LOAD8_S : OP_I64_LOAD8_S) + 2 * integer_trailing_zeros(size) +
           !extends_sign;
}

static bool plan_word(word_finder *state, const fragment *found, word_load *word) {
    const graph *function = state->function;
    value_type type = node_at(function, found->root)->type;
    uint32_t count = facts_width(type) / 8;
    byte_map wanted = found->bytes;
    byte_map loaded = bytes_of_word(found->first, word->size, count, word->extends_sign);
    for (byte_origin *byte = wanted.bytes; byte < wanted.bytes + count; byte++)
        if (byte->source != 0)
            *byte = (byte_origin){found->first,
                                  (uint8_t)(offset_of(state, found, *byte) - word->offset),
                                  byte->is_sign};
    if (word->offset > UINT32_MAX || !shuffle_plan(&loaded, &wanted, count, type, &word->shuffle))
        return false;
    code_cost cost = cost_plus(cost_gain_of_removal(&state->costs, found->first),
                               shuffle_cost(&state->costs, &word->shuffle, found->root));
    cost.bytes +=
        (int64_t)wasm_unsigned_size(word->offset) - wasm_unsigned_size(found->base.offset);
    if (word->shuffle.count > 1)
        cost = cost_plus(cost, cost_at(&state->costs, found->root, LOCAL_ACCESS_BYTES));
    word->gain = cost_minus(found->gain, cost);
    return true;
}

/* Whether the loads that reach past `end` cannot trap. */
static bool is_rest_safe(word_finder *state, const fragment *found, uint64_t end) {
    if (end == found->reach || state->context->settings->traps_never_happen)
        return true;
    if (state->safe == NULL)
        state->safe = facts_find_safe_nodes(state->function, facts_compute(state->function));
    for (uint32_t index = 0; index < state->loads.count; index++)
        if (access_reach(&found->places[index]) > end && !state->safe[state->loads.items[index]])
            return false;
    return true;
}

static void consider(word_finder *state, const fragment *found, word_load word, word_load *best) {
    if (word.offset <= found->start && word.offset + word.size <= found->reach &&
        word.offset + word.size >= found->end && plan_word(state, found, &word) &&
        word.gain.bytes > best->gain.bytes && is_rest_safe(state, found, word.offset + word.size))
        *best = word;
}

static word_load choose_word(word_finder *state, const fragment *found) {
    word_load best = {0};
    uint32_t count = facts_width(node_at(state->function, found->root)->type) / 8;
    for (uint32_t size = 1; size <= count; size *= 2) {
        for (uint32_t sign = 0; sign < (size < count ? 2U : 1U); sign++) {
            word_load word = {.offset = found->reach - size, .size = size, .extends_sign = sign};
            consider(state, found, word, &best);
            word.offset = found->start;
            if (word.offset + size != found->reach)
                consider(state, found, word, &best);
        }
    }
    return best;
}

/* A processor cannot forward narrow stores to a wide load, which then waits for them. */
static bool follows_narrow_store(const graph *function, node_id first, const memory_access *word) {
    node_id node = node_at(function, first)->previous;
    for (uint32_t count = 0; node != 0 && count < STORES_SEARCHED; count++) {
        memory_access store;
        if (access_describe(function, &(value_numbers){0}, node, &store) && store.is_store &&
            access_same_root(&store, word) && access_may_overlap(function->module, &store, word))
            return !access_contains(&store, word);
        node = node_at(function, node)->previous;
    }
    return false;
}

static bool may_stand_first(const word_finder *state, const fragment *found,
                            const word_load *word) {
    const graph *function = state->function;
    memory_access place = found->base;
    place.offset = word->offset;
    place.size = word->size;
    code_stretch between;
    if (found->first == found->last)
        return true;
    return stretch_survey(function, &state->flow, found->first, found->last, &between) &&
           (between.is_quiet || access_reach(&found->base) == found->reach) &&
           stretch_keeps(function, &(value_numbers){0}, &between, &place) &&
           (level_of(state->context->settings)->only_size ||
            !follows_narrow_store(function, found->first, &place));
}

static node_id insert_word(word_finder *state, const fragment *found, const word_load *word) {
    graph *function = state->function;
    value_type type = node_at(function, found->root)->type;
    node_id address = graph_operand(function, found->first, 0);
    uint64_t offset = word->offset;
    if (found->base.address.root == 0) {
        address = graph_constant(function, node_at(function, address)->type, offset);
        offset = 0;
    }
    node_id load =
        graph_insert(function, found->first, load_opcode(type, word->size, word->extends_sign),
                     type, 1, &address);
    node_at(function, load)->immediate =
        (wasm_immediate){.bits = offset, .index = found->base.memory};
    cost_count_operands(&state->costs, load, 1);
    state->context->counters->words_formed++;
    record_rewrite(state->context->log, "words", "the same bytes", "v%u => a load of %u bytes",
                   found->root, word->size);
    return shuffle_insert(&state->costs, &word->shuffle, load, found->first);
}

node_id words_load_at_once(word_finder *state, fragment *found) {
    if (!gather_loads(state, found) || !find_bytes_in_use(state, found))
        return 0;
    word_load word = choose_word(state, found);
    return word.size != 0 && may_stand_first(state, found, &word) &&
                   cost_accept(state->costs.policy, word.gain)
               ? insert_word(state, found, &word)
               : 0;
}
