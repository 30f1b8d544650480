/* Counts uses, and prices changes to them. */
#include "rules/tally.h"

#include "graph/analysis.h"

enum { LOCAL_ACCESS_BYTES = 2, EFFECT_SCAN_LIMIT = 16 };

static void count_use(const graph *function, value_uses *uses, node_id value, node_id user,
                      int32_t change) {
    const graph_node *using = node_at(function, user);
    if (using->opcode == NODE_PHI)
        uses->merges += change;
    else if (using->block == node_at(function, value)->block)
        uses->near += change;
    else
        uses->far += change;
}

static void count_operands(tally *counts, node_id user) {
    for (uint32_t i = 0; i < node_at(counts->function, user)->operand_count; i++) {
        node_id operand = graph_operand(counts->function, user, i);
        count_use(counts->function, &counts->uses.items[operand], operand, user, 1);
    }
}

static void cover_new_nodes(tally *counts) {
    VECTOR_RESERVE(counts->function->scratch, &counts->uses, counts->function->nodes.count);
    while (counts->uses.count < counts->function->nodes.count)
        counts->uses.items[counts->uses.count++] = (value_uses){0};
}

tally tally_open(graph *function) {
    tally counts = {.function = function};
    cover_new_nodes(&counts);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            count_operands(&counts, node);
    return counts;
}

rule_cost tally_instruction_cost(uint32_t opcode) {
    uint32_t kind = integer_operation_of(opcode).kind;
    return (rule_cost){1, wasm_opcode_describe(opcode)->latency,
                       kind >= INTEGER_GT_S && kind <= INTEGER_LE_U};
}

rule_cost tally_constant_cost(uint32_t width, uint64_t bits) {
    int64_t value = width == 32 ? (int32_t)(uint32_t)bits : (int64_t)bits;
    return (rule_cost){1 + wasm_signed_size(value), 1, 0};
}

static int32_t total(value_uses uses) {
    return uses.near + uses.far + uses.merges;
}

/* The local.get, local.set and local.tee instructions that a value needs. One use in its own block
 * takes it from the stack, and the first phi shares its local. */
static int32_t local_accesses(const graph_node *value, value_uses uses) {
    if (value->opcode == NODE_PARAMETER || value->opcode == NODE_PHI)
        return total(uses);
    if (total(uses) == (uses.near > 0))
        return 0;
    return 1 + uses.near - (uses.near > 0) + uses.far + 2 * (uses.merges - (uses.merges > 0));
}

void tally_add_cost(tally_entry *entry, rule_cost cost) {
    entry->cost.bytes += cost.bytes;
    entry->cost.cycles += cost.cycles;
    entry->cost.oddities += cost.oddities;
}

static void add_accesses(tally_entry *entry, int64_t count) {
    tally_add_cost(entry, (rule_cost){count * LOCAL_ACCESS_BYTES, count, 0});
}

void tally_begin(tally_entry *entry, node_id root) {
    entry->root = root;
    entry->cost = (rule_cost){0};
    entry->count = entry->division_count = 0;
    entry->overflowed = false;
}

static use_change *change_for(const tally *counts, tally_entry *entry, node_id node) {
    for (uint32_t i = 0; i < entry->count; i++)
        if (entry->changes[i].node == node)
            return &entry->changes[i];
    if (entry->count == TALLY_CHANGE_LIMIT) {
        entry->overflowed = true;
        entry->count--;
    }
    entry->changes[entry->count] = (use_change){.node = node, .uses = counts->uses.items[node]};
    return &entry->changes[entry->count++];
}

void tally_add_operand(const tally *counts, tally_entry *entry, node_id operand) {
    use_change *change = change_for(counts, entry, operand);
    change->gained = true;
    count_use(counts->function, &change->uses, operand, entry->root, 1);
}

void tally_hand_to_node(const tally *counts, tally_entry *entry, node_id heir) {
    const graph_node *root = node_at(counts->function, entry->root);
    value_uses handed = counts->uses.items[entry->root];
    use_change *change = change_for(counts, entry, heir);
    change->gained = true;
    count_use(counts->function, &change->uses, heir, entry->root, handed.near);
    change->uses.far += handed.far;
    change->uses.merges += handed.merges;
    add_accesses(entry, -local_accesses(root, handed));
}

void tally_hand_to_constant(const tally *counts, tally_entry *entry, rule_cost constant) {
    value_uses handed = counts->uses.items[entry->root];
    tally_add_cost(entry,
                   (rule_cost){constant.bytes * total(handed), constant.cycles * total(handed), 0});
    add_accesses(entry,
                 handed.merges - local_accesses(node_at(counts->function, entry->root), handed));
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

static bool may_die(const graph *function, const tally_entry *entry, node_id node) {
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
static int64_t constant_saving(const tally *counts, node_id constant) {
    int64_t size = node_size(counts->function, constant);
    int64_t uses = total(counts->uses.items[constant]);
    bool held = uses * size > size + (uses + 1) * LOCAL_ACCESS_BYTES;
    return held ? LOCAL_ACCESS_BYTES : size;
}

/* Code in another block may run less often than the root, so its time counts for nothing. */
static void release(const tally *counts, tally_entry *entry, node_id dying) {
    const graph *function = counts->function;
    const graph_node *item = node_at(function, dying);
    rule_cost saved = tally_instruction_cost(item->opcode);
    saved.bytes = node_size(function, dying);
    for (uint32_t i = 0; i < item->operand_count && !entry->overflowed; i++) {
        node_id operand = graph_operand(function, dying, i);
        if (node_is_constant(node_at(function, operand))) {
            saved.bytes += constant_saving(counts, operand);
            saved.cycles++;
            continue;
        }
        use_change *change = change_for(counts, entry, operand);
        count_use(function, &change->uses, operand, dying, -1);
        if (total(change->uses) == 0 && may_die(function, entry, operand)) {
            change->dies = true;
            release(counts, entry, operand);
        }
    }
    bool nearby = item->block == node_at(function, entry->root)->block;
    tally_add_cost(entry, (rule_cost){-saved.bytes, nearby ? -saved.cycles : 0, -saved.oddities});
}

static void price_change(const tally *counts, tally_entry *entry, const use_change *change) {
    const graph_node *value = node_at(counts->function, change->node);
    int32_t before = local_accesses(value, counts->uses.items[change->node]);
    int32_t after = local_accesses(value, change->uses);
    bool is_instruction = value->opcode != NODE_PARAMETER && value->opcode != NODE_PHI;
    if (is_instruction && total(change->uses) == 0 && !change->dies)
        tally_add_cost(entry, (rule_cost){.bytes = 1}); /* a drop */
    else if (is_instruction && after == 0 && before != 0 && !change->gained && !change->dies)
        after = before; /* the use that is left may be out of the stack's reach */
    add_accesses(entry, after - before);
}

bool tally_end(const tally *counts, tally_entry *entry) {
    release(counts, entry, entry->root);
    for (uint32_t i = 0; i < entry->count; i++)
        price_change(counts, entry, &entry->changes[i]);
    return !entry->overflowed;
}

void tally_commit(tally *counts, const tally_entry *entry, node_id heir, node_id first_new) {
    graph *function = counts->function;
    cover_new_nodes(counts);
    for (node_id added = first_new; added < function->nodes.count; added++)
        count_operands(counts, added);
    if (heir >= first_new)
        counts->uses.items[heir] = counts->uses.items[entry->root];
    graph_replace(function, entry->root, heir);
    for (uint32_t i = 0; i < entry->count; i++) {
        counts->uses.items[entry->changes[i].node] = entry->changes[i].uses;
        if (entry->changes[i].dies)
            graph_remove(function, entry->changes[i].node);
    }
}
