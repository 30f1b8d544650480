/* Dead and merged stores.
 *
 * Memory is visible after a trap, so a store may vanish or move only over code that cannot trap.
 * Each store is compared with the few accesses before it, back to the last one that may trap. That
 * one may take part too, if what replaces it traps exactly when it would. */
#include "passes/function/pass.h"

#include "facts/aliasing.h"
#include "facts/bounds.h"
#include "facts/liveness.h"
#include "passes/function/store_merger.h"

#include <stdio.h>

static const uint16_t loads_by_size[WIDEST + 1] = {
    [2] = OP_I32_LOAD16_U, [4] = OP_I32_LOAD, [8] = OP_I64_LOAD};
static const uint16_t stores_by_size[WIDEST + 1] = {
    [2] = OP_I32_STORE16, [4] = OP_I32_STORE, [8] = OP_I64_STORE};

bool stores_locate(const store_merger *state, node_id node, located *out) {
    out->node = node;
    return access_describe(state->function, state->numbers, node, &out->place);
}

/* Whether an access can move up past `node`, as far as what they read and write goes. */
static bool commutes(const store_merger *state, node_id node, const located *moved) {
    const uint32_t harmless =
        EFFECT_TRAPS | EFFECT_READS_GLOBALS | EFFECT_WRITES_GLOBALS | EFFECT_READS_OTHER;
    located other;
    if (!stores_locate(state, node, &other))
        return (node_effects(state->function, node) & ~harmless) == 0;
    return (!moved->place.is_store && !other.place.is_store) ||
           !access_may_overlap(state->function->module, &moved->place, &other.place) ||
           aliasing_are_apart(state->function, state->facts, node, moved->node);
}

bool stores_may_trap(const store_merger *state, node_id node) {
    return (node_effects(state->function, node) & EFFECT_TRAPS) != 0 && !state->safe[node];
}

static bool are_neighbours(const memory_access *low, const memory_access *high) {
    return access_same_root(low, high) && low->size == high->size && low->size < WIDEST &&
           access_distance(low, high) == low->size;
}

bool stores_can_join(const store_merger *state, const located *earlier, const located *later) {
    /* A load from below the earlier one needs nothing in between to be in bounds. */
    bool passes_traps = !later->place.is_store && are_neighbours(&later->place, &earlier->place);
    node_id node = node_at(state->function, later->node)->previous;
    for (uint32_t count = 0; node != earlier->node; count++) {
        if (node == 0 || count == MAX_DISTANCE || (!passes_traps && stores_may_trap(state, node)) ||
            !commutes(state, node, later))
            return false;
        node = node_at(state->function, node)->previous;
    }
    return state->safe[later->node];
}

/* Whether `first` can take in its neighbour with no address wrapping in between. */
static bool can_widen(const memory_access *first, const memory_access *second) {
    bool is_constant = first->address.root == 0;
    if (are_neighbours(first, second))
        return is_constant ? access_position(second) > access_position(first)
                           : first->address.addend == second->address.addend &&
                                 second->offset > first->offset;
    return are_neighbours(second, first) &&
           (first->offset >= first->size || (is_constant && first->address.addend >= first->size));
}

static void widen(store_merger *state, const located *first, const located *second,
                  uint32_t opcode) {
    graph *function = state->function;
    graph_node *access = node_at(function, first->node);
    access->opcode = (uint16_t)opcode;
    access->type = wasm_opcode_describe(opcode)->result;
    if (are_neighbours(&first->place, &second->place))
        return;
    access->immediate.second = node_at(function, second->node)->immediate.second;
    if (first->place.offset >= first->place.size) {
        access->immediate.bits -= first->place.size;
        return;
    }
    value_type type = wasm_address_type(function->module, first->place.memory);
    cost_model_set_operand(
        &state->costs, first->node, 0,
        graph_constant(function, type, first->place.address.addend - first->place.size));
}

node_id stores_value(const store_merger *state, const located *store) {
    return graph_operand(state->function, store->node, 1);
}

static bool merge_constants(store_merger *state, const located *first, const located *second) {
    graph *function = state->function;
    const graph_node *values[2] = {node_at(function, stores_value(state, first)),
                                   node_at(function, stores_value(state, second))};
    if (!node_is_constant(values[0]) || !node_is_constant(values[1]))
        return false;
    uint32_t size = first->place.size, high = are_neighbours(&first->place, &second->place);
    uint64_t bits = (values[1 - high]->immediate.bits & integer_mask(size * 8)) |
                    values[high]->immediate.bits << size * 8;
    value_type type = size == 4 ? TYPE_I64 : TYPE_I32;
    node_id both =
        graph_constant(function, type,
                       (uint64_t)integer_signed(bits, size * 16) & integer_mask(facts_width(type)));
    code_cost gain = cost_plus(cost_gain_of_removal(&state->costs, second->node),
                               cost_gain_of_release(&state->costs, first->node, 1));
    if (!cost_accept(state->costs.policy,
                     cost_minus(gain, cost_of_use(&state->costs, both, first->node))))
        return false;
    cost_model_set_operand(&state->costs, first->node, 1, both);
    return true;
}

static bool is_copied(store_merger *state, const located *store, located *load) {
    node_id value = stores_value(state, store);
    return access_is_scalar_load(node_at(state->function, value)->opcode) &&
           cost_uses(&state->costs, value)->count == 1 && stores_locate(state, value, load) &&
           load->place.size == store->place.size;
}

static bool merge_copies(store_merger *state, const located *first, const located *second) {
    located loads[2];
    if (!is_copied(state, first, &loads[0]) || !is_copied(state, second, &loads[1]) ||
        access_distance(&loads[0].place, &loads[1].place) !=
            access_distance(&first->place, &second->place))
        return false;
    for (uint32_t early = 0; early < 2; early++) {
        const located *kept = &loads[early], *dropped = &loads[1 - early];
        if (!can_widen(&kept->place, &dropped->place) || !stores_can_join(state, kept, dropped))
            continue;
        widen(state, kept, dropped, loads_by_size[2 * kept->place.size]);
        node_at(state->function, kept->node)->home = 0;
        cost_model_set_operand(&state->costs, first->node, 1, kept->node);
        cost_model_set_operand(&state->costs, second->node, 1, kept->node);
        cost_model_remove(&state->costs, dropped->node);
        return true;
    }
    return false;
}

static bool merge(store_merger *state, const located *first, const located *second) {
    if (!access_is_scalar_store(node_at(state->function, first->node)->opcode) ||
        !access_is_scalar_store(node_at(state->function, second->node)->opcode) ||
        !can_widen(&first->place, &second->place) || !stores_can_join(state, first, second) ||
        !(merge_constants(state, first, second) || merge_copies(state, first, second)))
        return false;
    widen(state, first, second, stores_by_size[2 * first->place.size]);
    record_rewrite(state->context->log, "stores", "no trap between", "v%u, v%u => one store",
                   first->node, second->node);
    cost_model_remove(&state->costs, second->node);
    state->context->counters->stores_merged++;
    return true;
}

static bool traps_alike(const memory_access *first, const memory_access *second) {
    return first->address.addend == second->address.addend &&
           first->offset + first->size == second->offset + second->size;
}

/* Removes the stores that `store` overwrites before anyone can look. */
static bool remove_overwritten(store_merger *state, const located *store) {
    bool changed = false, effects_between = false;
    node_id node = node_at(state->function, store->node)->previous;
    for (uint32_t count = 0; node != 0 && count < MAX_DISTANCE && state->safe[store->node];
         count++) {
        node_id previous = node_at(state->function, node)->previous;
        located earlier;
        bool is_store = stores_locate(state, node, &earlier) && earlier.place.is_store;
        if (is_store && access_contains(&store->place, &earlier.place) &&
            (state->safe[node] ||
             (!effects_between && traps_alike(&store->place, &earlier.place)))) {
            /* What the removed store proved in bounds, this one now has to. */
            if (!state->safe[node])
                for (node_id after = node; after != node_at(state->function, store->node)->next;
                     after = node_at(state->function, after)->next)
                    state->safe[after] = false;
            char proof[sizeof "overwritten by v4294967295"];
            (void)snprintf(proof, sizeof proof, "overwritten by v%u", store->node);
            record_rewrite(state->context->log, "stores", proof, "v%u => nothing", node);
            cost_model_remove(&state->costs, node);
            state->context->counters->stores_removed++;
            changed = true;
        } else if (stores_may_trap(state, node) || !(is_store || commutes(state, node, store))) {
            break;
        } else {
            effects_between |= (node_effects(state->function, node) &
                                (EFFECT_WRITES_MEMORY | EFFECT_WRITES_GLOBALS)) != 0;
        }
        node = previous;
    }
    return changed;
}

/* Returns the earlier store that took this one in, or 0. */
static node_id merge_upward(store_merger *state, const located *store) {
    node_id node = node_at(state->function, store->node)->previous;
    for (uint32_t count = 0; node != 0 && count < MAX_DISTANCE && state->safe[store->node];
         count++) {
        located earlier;
        if (stores_locate(state, node, &earlier) && merge(state, &earlier, store))
            return node;
        if (stores_may_trap(state, node))
            break;
        node = node_at(state->function, node)->previous;
    }
    return 0;
}

static bool visit(store_merger *state, node_id node) {
    bool changed = false;
    located store;
    while (node != 0 && state->safe[node] && stores_locate(state, node, &store) &&
           store.place.is_store) {
        changed |= remove_overwritten(state, &store);
        node = merge_upward(state, &store);
        changed |= node != 0;
    }
    return changed;
}

bool pass_stores(graph *function, pass_context *context) {
    const graph_facts *facts = facts_compute(function);
    store_merger state = {
        .function = function,
        .context = context,
        .facts = facts,
        .numbers = facts_numbers(facts),
        .safe = facts_find_safe_nodes(function, facts),
    };
    for (node_id node = 0; context->settings->traps_never_happen && node < function->nodes.count;
         node++)
        state.safe[node] = true;
    index_vector dead = facts_find_dead_global_writes(function, state.safe);
    for (uint32_t index = 0; index < dead.count; index++)
        graph_remove(function, dead.items[index]);
    context->counters->stores_removed += dead.count;
    state.costs = pass_cost_model(function, context, facts_control_flow(facts), state.safe);
    bool changed = dead.count > 0;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            changed |= visit(&state, node);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            changed |= stores_merge_parts(&state, node);
    return changed;
}
