/* Follows a replacement through the use counts that it changes, and prices those. */
#include "cost/change.h"

enum { EFFECT_SCAN_LIMIT = 16 };

/* The local.get, local.set and local.tee instructions that a value needs. One use in its own block
 * takes it from the stack, and the first phi shares its local. */
static int32_t local_accesses(const graph_node *value, value_uses uses) {
    if (value->opcode == NODE_PARAMETER || value->opcode == NODE_PHI)
        return uses.count;
    if (uses.count == (uses.near > 0))
        return 0;
    return 1 + uses.count - (uses.near > 0) + uses.merges - 2 * (uses.merges > 0);
}

void change_add_cost(cost_change *entry, code_cost cost) {
    entry->cost = cost_plus(entry->cost, cost);
}

void change_begin(cost_change *entry, node_id root) {
    entry->root = root;
    entry->cost = (code_cost){0};
    entry->count = entry->division_count = 0;
    entry->overflowed = false;
}

static use_change *change_for(const cost_model *costs, cost_change *entry, node_id node) {
    for (uint32_t i = 0; i < entry->count; i++)
        if (entry->changes[i].node == node)
            return &entry->changes[i];
    if (entry->count == CHANGE_NODE_LIMIT) {
        entry->overflowed = true;
        entry->count--;
    }
    entry->changes[entry->count] = (use_change){.node = node, .uses = costs->uses.items[node]};
    return &entry->changes[entry->count++];
}

void change_add_operand(const cost_model *costs, cost_change *entry, node_id operand) {
    use_change *change = change_for(costs, entry, operand);
    change->gained = true;
    cost_count_use(costs->function, &change->uses, operand, entry->root, 1);
}

void change_hand_to_node(const cost_model *costs, cost_change *entry, node_id heir) {
    const graph_node *root = node_at(costs->function, entry->root);
    value_uses handed = costs->uses.items[entry->root];
    use_change *change = change_for(costs, entry, heir);
    change->gained = true;
    cost_inherit_uses(costs->function, &change->uses, heir, entry->root, handed);
    change_add_cost(entry, cost_of_accesses(-local_accesses(root, handed)));
}

void change_hand_to_constant(const cost_model *costs, cost_change *entry, code_cost constant) {
    value_uses handed = costs->uses.items[entry->root];
    change_add_cost(entry, cost_times(constant, handed.count));
    change_add_cost(
        entry, cost_of_accesses(handed.merges -
                                local_accesses(node_at(costs->function, entry->root), handed)));
}

/* The trap of a division in the pattern passes to the result, which stands at the root. That is
 * unobservable if only other traps lie between. */
static bool trap_may_move_to(const graph *function, node_id division, node_id root) {
    node_id between = node_at(function, division)->next;
    for (uint32_t steps = 0; between != root; steps++) {
        if (between == 0 || steps == EFFECT_SCAN_LIMIT ||
            (node_effects(function, between) & ~(uint32_t)(EFFECT_TRAPS | EFFECT_READS_MEMORY)) !=
                0)
            return false;
        between = node_at(function, between)->next;
    }
    return true;
}

static bool may_die(const graph *function, const cost_change *entry, node_id node) {
    if (node_at(function, node)->opcode >= WASM_OPCODE_COUNT)
        return false;
    if (node_is_removable(function, node))
        return true;
    for (uint32_t i = 0; i < entry->division_count; i++)
        if (entry->divisions[i] == node)
            return trap_may_move_to(function, node, entry->root);
    return false;
}

/* The emitter keeps a long constant with many uses in a local, so one use less saves little. */
static int64_t constant_saving(const cost_model *costs, node_id constant) {
    int64_t size = node_size(costs->function, constant);
    int64_t uses = costs->uses.items[constant].count;
    bool held = uses * size > size + (uses + 1) * LOCAL_ACCESS_BYTES;
    return held ? LOCAL_ACCESS_BYTES : size;
}

/* Code in another block may run less often than the root, so its time counts for nothing. */
static void release(const cost_model *costs, cost_change *entry, node_id dying) {
    const graph *function = costs->function;
    const graph_node *item = node_at(function, dying);
    code_cost saved = cost_of_operation(item->opcode);
    saved.bytes = node_size(function, dying);
    for (uint32_t i = 0; i < item->operand_count && !entry->overflowed; i++) {
        node_id operand = graph_operand(function, dying, i);
        if (node_is_constant(node_at(function, operand))) {
            saved.bytes += constant_saving(costs, operand);
            saved.time++;
            continue;
        }
        use_change *change = change_for(costs, entry, operand);
        cost_count_use(function, &change->uses, operand, dying, -1);
        /* The heir of an unused root has no use either, but it carries the root's trap. */
        if (change->uses.count == 0 && !change->gained && may_die(function, entry, operand)) {
            change->dies = true;
            release(costs, entry, operand);
        }
    }
    if (item->block != node_at(function, entry->root)->block)
        saved.time = 0;
    entry->cost = cost_minus(entry->cost, saved);
}

static void price_change(const cost_model *costs, cost_change *entry, const use_change *change) {
    const graph_node *value = node_at(costs->function, change->node);
    int32_t before = local_accesses(value, costs->uses.items[change->node]);
    int32_t after = local_accesses(value, change->uses);
    bool is_instruction = value->opcode != NODE_PARAMETER && value->opcode != NODE_PHI;
    if (is_instruction && change->uses.count == 0 && !change->dies)
        change_add_cost(entry, (code_cost){.bytes = 1}); /* a drop */
    else if (is_instruction && after == 0 && before != 0 && !change->gained && !change->dies)
        after = before; /* the use that is left may be out of the stack's reach */
    change_add_cost(entry, cost_of_accesses(after - before));
}

bool change_end(const cost_model *costs, cost_change *entry) {
    release(costs, entry, entry->root);
    for (uint32_t i = 0; i < entry->count; i++)
        price_change(costs, entry, &entry->changes[i]);
    return !entry->overflowed;
}

void change_commit(cost_model *costs, const cost_change *entry, node_id heir, node_id first_new) {
    graph *function = costs->function;
    (void)cost_uses(costs, function->nodes.count - 1);
    for (node_id added = first_new; added < function->nodes.count; added++)
        cost_count_operands(costs, added, 1);
    if (heir >= first_new)
        costs->uses.items[heir] = costs->uses.items[entry->root];
    graph_replace(function, entry->root, heir);
    for (uint32_t i = 0; i < entry->count; i++) {
        costs->uses.items[entry->changes[i].node] = entry->changes[i].uses;
        if (entry->changes[i].dies)
            graph_remove(function, entry->changes[i].node);
    }
}
