/* Estimates the emitter's bytes from use counts, and from where the input kept each value. */
#include "cost/model.h"

enum { MAX_DEPTH = 5, MAX_COUNTED = 64 };

value_uses *cost_uses(cost_model *costs, node_id node) {
    while (costs->uses.count <= node)
        VECTOR_PUSH(costs->function->scratch, &costs->uses, (value_uses){0});
    return &costs->uses.items[node];
}

void cost_count_use(const graph *function, value_uses *uses, node_id value, node_id user,
                    int32_t change) {
    const graph_node *using = node_at(function, user);
    uses->count += change;
    uses->users ^= user;
    if (using->opcode == NODE_PHI)
        uses->merges += change;
    else if (using->block == node_at(function, value)->block)
        uses->near += change;
}

static void count_use(cost_model *costs, node_id user, node_id value, int32_t change) {
    cost_count_use(costs->function, cost_uses(costs, value), value, user, change);
}

void cost_count_operands(cost_model *costs, node_id user, int32_t change) {
    for (uint32_t position = 0; position < node_at(costs->function, user)->operand_count;
         position++)
        count_use(costs, user, graph_operand(costs->function, user, position), change);
}

void cost_inherit_uses(const graph *function, value_uses *uses, node_id heir, node_id node,
                       value_uses handed) {
    uses->count += handed.count;
    uses->merges += handed.merges;
    uses->users ^= handed.users;
    if (node_at(function, heir)->block == node_at(function, node)->block)
        uses->near += handed.near;
}

cost_model cost_model_open(graph *function) {
    uint32_t room = function->nodes.count + function->nodes.count / 8;
    cost_model costs = {.function = function,
                        .uses = {ARENA_ARRAY(function->scratch, value_uses, room), room, room}};
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            cost_count_operands(&costs, node, 1);
    return costs;
}

bool cost_is_removable(cost_model *costs, node_id node) {
    const uint32_t harmless =
        EFFECT_TRAPS | EFFECT_READS_MEMORY | EFFECT_READS_GLOBALS | EFFECT_READS_OTHER;
    const graph_node *subject = node_at(costs->function, node);
    if (node_is_removable(costs->function, node))
        return true;
    return cost_cannot_trap(costs, node) && subject->opcode < WASM_OPCODE_COUNT &&
           subject->type != TYPE_NONE && subject->type != TYPE_TUPLE &&
           (node_effects(costs->function, node) & ~harmless) == 0;
}

bool cost_is_in_local(cost_model *costs, node_id node) {
    const graph_node *subject = node_at(costs->function, node);
    return cost_uses(costs, node)->count > 1 || subject->home != 0 ||
           subject->opcode == NODE_PARAMETER;
}

code_cost cost_at(const cost_model *costs, node_id place, uint32_t bytes) {
    return (code_cost){.bytes = bytes,
                       .time = costs->frequencies[node_at(costs->function, place)->block]};
}

static code_cost fetch(const cost_model *costs, node_id value, node_id user) {
    bool is_constant = node_is_constant(node_at(costs->function, value));
    return cost_at(costs, user,
                   is_constant ? node_size(costs->function, value) : LOCAL_ACCESS_BYTES);
}

code_cost cost_of_use(cost_model *costs, node_id value, node_id user) {
    code_cost cost = fetch(costs, value, user);
    if (node_is_constant(node_at(costs->function, value)) || cost_is_in_local(costs, value))
        return cost;
    /* Engines give the local.tee a register, so it is no dearer where it runs more often. */
    return cost_plus(cost, cost_at(costs, user, LOCAL_ACCESS_BYTES));
}

static code_cost removal(cost_model *costs, node_id node, uint32_t depth);

/* Whether a value with two uses would need no local without that of `user`. */
static bool would_stay_on_stack(cost_model *costs, node_id value, node_id user) {
    const graph_node *subject = node_at(costs->function, value);
    const value_uses *entry = cost_uses(costs, value);
    if (entry->count != 2 || entry->merges != 0 || subject->opcode >= WASM_OPCODE_COUNT)
        return false;
    node_id other = entry->users ^ user;
    return other == subject->next ||
           (other == node_at(costs->function, subject->next)->next && other != 0);
}

static code_cost release(cost_model *costs, node_id user, uint32_t position, uint32_t depth) {
    node_id value = graph_operand(costs->function, user, position);
    const graph_node *subject = node_at(costs->function, value);
    code_cost gain = fetch(costs, value, user);
    if (node_is_constant(subject) || subject->opcode == NODE_PARAMETER)
        return gain;
    code_cost keeping = cost_at(costs, value, LOCAL_ACCESS_BYTES);
    if (cost_uses(costs, value)->count > 1)
        return would_stay_on_stack(costs, value, user) ? cost_plus(gain, keeping) : gain;
    gain = subject->home != 0 ? cost_plus(gain, keeping) : (code_cost){0};
    if (!cost_is_removable(costs, value))
        return cost_minus(gain, (code_cost){.bytes = 1});
    return depth < MAX_DEPTH ? cost_plus(gain, removal(costs, value, depth + 1)) : gain;
}

static code_cost removal(cost_model *costs, node_id node, uint32_t depth) {
    const graph_node *subject = node_at(costs->function, node);
    bool is_phi = subject->opcode == NODE_PHI;
    code_cost gain =
        is_phi ? (code_cost){0} : cost_at(costs, node, node_size(costs->function, node));
    for (uint32_t position = 0; position < subject->operand_count && position < MAX_COUNTED;
         position++) {
        const graph_node *operand =
            node_at(costs->function, graph_operand(costs->function, node, position));
        if (!is_phi)
            gain = cost_plus(gain, release(costs, node, position, depth));
        else if (node_is_constant(operand) || operand->home != subject->home)
            gain = cost_plus(gain, cost_at(costs, node, 2 * LOCAL_ACCESS_BYTES));
    }
    return gain;
}

code_cost cost_gain_of_release(cost_model *costs, node_id user, uint32_t position) {
    return release(costs, user, position, 0);
}

code_cost cost_gain_of_removal(cost_model *costs, node_id node) {
    return removal(costs, node, 0);
}

code_cost cost_gain_of_replacement(cost_model *costs, node_id node, node_id value) {
    code_cost gain = cost_minus(removal(costs, node, 0), cost_of_use(costs, value, node));
    if (!cost_is_in_local(costs, node))
        return gain;
    /* The node's own local goes, but its other uses fetch `value`, and a phi that shared the local
     * needs a copy. */
    value_uses entry = *cost_uses(costs, node);
    code_cost local = cost_at(costs, node, LOCAL_ACCESS_BYTES), each = fetch(costs, value, node);
    int32_t others = entry.count > MAX_COUNTED ? MAX_COUNTED : entry.count - 1;
    if (node_at(costs->function, node)->opcode != NODE_PHI)
        gain = cost_plus(gain, local);
    gain.bytes -= others * (each.bytes - LOCAL_ACCESS_BYTES);
    if (entry.merges > 0)
        gain = cost_minus(gain, entry.count > 1 ? cost_plus(local, local) : local);
    return gain;
}

void cost_model_set_operand(cost_model *costs, node_id user, uint32_t position, node_id value) {
    count_use(costs, user, graph_operand(costs->function, user, position), -1);
    count_use(costs, user, value, 1);
    node_at(costs->function, user)->operands[position] = value;
}

void cost_model_drop_last_operand(cost_model *costs, node_id user) {
    uint32_t last = --node_at(costs->function, user)->operand_count;
    count_use(costs, user, graph_operand(costs->function, user, last), -1);
}

void cost_model_remove(cost_model *costs, node_id node) {
    cost_count_operands(costs, node, -1);
    graph_remove(costs->function, node);
}

void cost_model_replace(cost_model *costs, node_id node, node_id value) {
    cost_count_operands(costs, node, -1);
    value_uses handed = *cost_uses(costs, node);
    cost_inherit_uses(costs->function, cost_uses(costs, value), value, node, handed);
    graph_replace(costs->function, node, value);
}
