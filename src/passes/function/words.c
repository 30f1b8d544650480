/* Loads just the word that an expression takes its bytes from: one wide load for several narrow
 * ones in any order, or a narrow load for a wide one under masks, shifts and extensions.
 *
 * The bytes may be only some terms of a longer `or`, `xor` or sum, which is then regrouped. */
#include "passes/function/words.h"

#include "support/sort.h"

#include <string.h>

enum { MAX_TERMS = 16 };

static bool is_made_of_loads(const byte_provenance *known, node_id node) {
    if (!bytes_are_moved(known, node))
        return false;
    for (uint32_t index = 0; index < WORD_BYTES; index++) {
        node_id source = known->moved[node]->bytes[index].source;
        if (source != 0 && !access_is_scalar_load(node_at(known->function, source)->opcode))
            return false;
    }
    return true;
}

typedef struct {
    node_id value;
    uint32_t order;
    bool has_place;      /* it is made of loads, and nothing else uses it */
    memory_access place; /* of the one that reaches furthest */
} sum_term;

/* The operands of a tree of one associative operation; or just the root, if it is no such one. */
typedef struct {
    node_id root;
    sum_term terms[MAX_TERMS];
    uint32_t count;
    node_id inner[MAX_TERMS]; /* the tree's nodes, the root first */
    uint32_t inner_count;
} flat_sum;

static bool is_union(uint32_t opcode) {
    integer_kind kind = integer_operation_of(opcode).kind;
    return kind == INTEGER_OR || kind == INTEGER_ADD || kind == INTEGER_XOR;
}

static void add_term(word_finder *state, flat_sum *sum, node_id value) {
    sum_term *added = &sum->terms[sum->count++];
    *added =
        (sum_term){.value = value, .order = value < state->bytes.count ? state->order[value] : 0};
    if (value != sum->root && cost_uses(&state->costs, value)->count != 1)
        return;
    byte_map bytes = bytes_of(&state->bytes, value);
    for (uint32_t index = 0; index < WORD_BYTES; index++) {
        memory_access place;
        if (words_locate(state->function, bytes.bytes[index].source, &place) &&
            (!added->has_place || access_reach(&place) > access_reach(&added->place))) {
            added->place = place;
            added->has_place = true;
        }
    }
}

static void flatten(word_finder *state, flat_sum *sum) {
    const graph *function = state->function;
    const graph_node *root = node_at(function, sum->root);
    if (is_union(root->opcode))
        sum->inner[sum->inner_count++] = sum->root;
    else
        add_term(state, sum, sum->root);
    for (uint32_t next = 0; next < sum->inner_count; next++) {
        for (uint32_t position = 0; position < 2; position++) {
            node_id operand = graph_operand(function, sum->inner[next], position);
            if (node_at(function, operand)->opcode == root->opcode &&
                node_at(function, operand)->block == root->block &&
                cost_uses(&state->costs, operand)->count == 1 && sum->inner_count < MAX_TERMS - 1)
                sum->inner[sum->inner_count++] = operand;
            else
                add_term(state, sum, operand);
        }
    }
}

static bool take_term(word_finder *state, fragment *found, node_id value) {
    if (bytes_are_moved(&state->bytes, value))
        found->gain = cost_plus(found->gain, shuffle_release(&state->costs, &state->bytes, value,
                                                             &state->dying, &state->loads));
    else
        VECTOR_PUSH(state->function->scratch, &state->loads, value);
    return bytes_unite(&found->bytes, bytes_of(&state->bytes, value));
}

/* Tries to make one term of those that load from the `span` bytes up to the end of `top`. */
static bool try_window(word_finder *state, flat_sum *sum, memory_access top, uint64_t span) {
    fragment found = {.root = sum->root};
    flat_sum rest = {0};
    state->dying.count = state->loads.count = 0;
    for (const sum_term *next = sum->terms; next < sum->terms + sum->count; next++) {
        if (!next->has_place || !access_same_base(&next->place, &top) ||
            access_reach(&next->place) > access_reach(&top) ||
            access_reach(&top) - next->place.offset > span)
            rest.terms[rest.count++] = *next;
        else if (!take_term(state, &found, next->value))
            return false;
    }
    int32_t joints = (int32_t)(sum->count - rest.count) - 1;
    found.gain = cost_plus(found.gain, cost_times(cost_at(&state->costs, sum->root, 1), joints));
    node_id word = joints > 0 || sum->inner_count == 0 ? words_load_at_once(state, &found) : 0;
    if (word == 0)
        return false;
    rest.terms[rest.count++] = (sum_term){.value = word, .order = state->order[found.first]};
    memcpy(sum->terms, rest.terms, sizeof rest.terms);
    sum->count = rest.count;
    for (uint32_t index = 0; index < state->dying.count; index++)
        VECTOR_PUSH(state->function->scratch, &state->gone, state->dying.items[index]);
    for (uint32_t index = 0; index < state->loads.count; index++)
        VECTOR_PUSH(state->function->scratch, &state->gone, state->loads.items[index]);
    return true;
}

static bool try_windows(word_finder *state, flat_sum *sum) {
    for (uint64_t span = WORD_BYTES; span >= 2; span /= 2) {
        uint32_t tried = 0; /* a set of terms: the one that reaches furthest goes first */
        for (uint32_t round = 0; round < sum->count; round++) {
            const sum_term *top = NULL;
            for (const sum_term *next = sum->terms; next < sum->terms + sum->count; next++)
                if (next->has_place && (tried >> (next - sum->terms) & 1) == 0 &&
                    (top == NULL || access_reach(&next->place) > access_reach(&top->place)))
                    top = next;
            if (top == NULL)
                break;
            if (try_window(state, sum, top->place, span))
                return true;
            tried |= 1U << (top - sum->terms);
        }
    }
    return false;
}

static int compare_terms(const void *first, const void *second) {
    uint32_t left = ((const sum_term *)first)->order, right = ((const sum_term *)second)->order;
    return (left > right) - (left < right);
}

/* The terms wait on the stack in the order in which they are computed. */
static void rebuild(word_finder *state, flat_sum *sum) {
    graph *function = state->function;
    const graph_node *root = node_at(function, sum->root);
    sort_items(sum->terms, sum->count, sizeof *sum->terms, compare_terms);
    node_id value = sum->terms[sum->count - 1].value;
    for (uint32_t index = sum->count - 1; index-- > 0;) {
        value = graph_insert(function, sum->root, root->opcode, root->type, 2,
                             (node_id[]){sum->terms[index].value, value});
        cost_count_operands(&state->costs, value, 1);
    }
    cost_model_replace(&state->costs, sum->root, value);
    for (uint32_t index = 1; index < sum->inner_count; index++)
        cost_model_remove(&state->costs, sum->inner[index]);
    for (uint32_t index = 0; index < state->gone.count; index++)
        cost_model_remove(&state->costs, state->gone.items[index]);
}

static bool visit(word_finder *state, node_id root) {
    flat_sum sum = {.root = root};
    flatten(state, &sum);
    state->gone.count = 0;
    bool changed = false;
    while (try_windows(state, &sum))
        changed = true;
    if (changed)
        rebuild(state, &sum);
    return changed;
}

static bool is_root(const byte_provenance *known, node_id node) {
    const graph *function = known->function;
    return is_made_of_loads(known, node) ||
           (is_union(node_at(function, node)->opcode) &&
            (is_made_of_loads(known, graph_operand(function, node, 0)) ||
             is_made_of_loads(known, graph_operand(function, node, 1))));
}

bool pass_words(graph *function, pass_context *context) {
    word_finder state = {.function = function,
                         .context = context,
                         .bytes = bytes_trace(function),
                         .order = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count)};
    index_vector roots = {0};
    uint32_t order = 0;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            state.order[node] = order++;
            if (is_root(&state.bytes, node))
                VECTOR_PUSH(function->scratch, &roots, node);
        }
    }
    if (roots.count == 0)
        return false;
    state.flow = graph_control_flow(function);
    state.costs = pass_cost_model(function, context, &state.flow, NULL);
    bool changed = false;
    while (roots.count > 0) {
        node_id root = VECTOR_POP(&roots);
        changed |= node_at(function, root)->opcode != NODE_REMOVED && visit(&state, root);
    }
    return changed;
}
