/* Rebases addresses: `load(base + c)` becomes `load offset=c (base)`.
 *
 * The two differ only if the add wraps, and then the new form traps. So it is enough to show that
 * it does not wrap in any run that gets past the next effect: from the base's range, or from
 * another access near the base that must succeed first. That access may even come later, as long as
 * no effect lies between, because it is free which of two such traps fires. */
#include "passes/function/pass.h"

#include "facts/access.h"
#include "facts/bounds.h"

#include <inttypes.h>

enum { LOW_MEMORY_BYTES = 1024, MAX_BASES_TRIED = 12, MAX_LINEAR_DEPTH = 4 };

typedef struct {
    node_id access, address, base;
    uint64_t offset;
} rebasing;

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    const value_numbers *numbers;
    memory_bounds *bounds;
    cost_model costs;
    node_id *latest_sum;  /* by root: the last value at hand that adds a constant to it */
    node_id *earlier_sum; /* by such a value: the one before it */
    VECTOR(rebasing) plans;
} rebaser;

static uint64_t headroom(rebaser *state, block_id block, const memory_access *access,
                         node_id base) {
    uint64_t proved = bounds_headroom(state->bounds, block, access->memory, base);
    /* An add of less than this that wraps lands in low memory, which only memory 0 leaves unused.
     */
    bool assumed = state->context->settings->low_memory_unused && access->memory == 0 &&
                   access->offset < LOW_MEMORY_BYTES;
    uint64_t low = assumed ? LOW_MEMORY_BYTES - access->offset : 0;
    return proved > low ? proved : low;
}

/* Takes `base` into the plan if it is valid and gives a smaller offset. */
static void consider(rebaser *state, const memory_access *access, node_id base, rebasing *plan) {
    linear_value sum = access_split(state->function, state->numbers, base);
    uint64_t distance = (access->address.addend - sum.addend) & access->mask;
    if (sum.root != access->address.root || distance == 0 ||
        distance > UINT32_MAX - access->offset ||
        (plan->base != 0 && access->offset + distance >= plan->offset) ||
        distance > headroom(state, node_at(state->function, plan->access)->block, access, base))
        return;
    plan->base = base;
    plan->offset = access->offset + distance;
}

/* An `or` that sets only known zeros is an add that cannot carry. */
static void consider_disjoint(rebaser *state, const memory_access *access, rebasing *plan) {
    const graph *function = state->function;
    node_id base = graph_operand(function, plan->address, 0);
    const graph_node *constant = node_at(function, graph_operand(function, plan->address, 1));
    uint64_t zeros =
        facts_at(state->facts, base, node_at(function, plan->access)->block).bits.zeros;
    if (node_is_constant(constant) && (constant->immediate.bits & ~zeros) == 0 &&
        constant->immediate.bits <= UINT32_MAX - access->offset) {
        plan->base = base;
        plan->offset = access->offset + constant->immediate.bits;
    }
}

static void offer_as_base(rebaser *state, node_id node) {
    integer_kind kind = integer_operation_of(node_at(state->function, node)->opcode).kind;
    if (kind != INTEGER_ADD && kind != INTEGER_SUB)
        return;
    node_id root = access_split(state->function, state->numbers, node).root;
    state->earlier_sum[node] = state->latest_sum[root];
    state->latest_sum[root] = node;
}

static void plan_access(rebaser *state, node_id node) {
    const graph *function = state->function;
    memory_access access;
    if (!access_describe(function, state->numbers, node, &access) || access.address.root == 0)
        return;
    rebasing plan = {.access = node, .address = graph_operand(function, node, 0)};
    integer_kind kind = integer_operation_of(node_at(function, plan.address)->opcode).kind;
    if (kind == INTEGER_OR) {
        consider_disjoint(state, &access, &plan);
    } else if (kind == INTEGER_ADD || kind == INTEGER_SUB) {
        for (uint32_t position = 0; position < 2; position++)
            consider(state, &access, graph_operand(function, plan.address, position), &plan);
        node_id base = plan.base == 0 ? state->latest_sum[access.address.root] : 0;
        for (uint32_t count = 0; base != 0 && count < MAX_BASES_TRIED;
             base = state->earlier_sum[base], count++)
            if (flow_dominates(facts_control_flow(state->facts), node_at(function, base)->block,
                               node_at(function, node)->block))
                consider(state, &access, base, &plan);
    }
    if (plan.base != 0)
        VECTOR_PUSH(function->scratch, &state->plans, plan);
    else if (!level_of(state->context->settings)->favors_size &&
             !cost_is_in_local(&state->costs, plan.address))
        offer_as_base(state, plan.address);
}

static void plan_block(rebaser *state, block_id block) {
    const uint32_t unseen =
        EFFECT_TRAPS | EFFECT_READS_MEMORY | EFFECT_READS_GLOBALS | EFFECT_READS_OTHER;
    const graph *function = state->function;
    node_id pending = block_at(function, block)->first;
    FOR_EACH_NODE (function, block, node) {
        const graph_node *subject = node_at(function, node);
        bounds_note(state->bounds, node);
        if ((node_effects(function, node) & ~unseen) == 0 && subject->next != 0)
            continue;
        for (; pending != subject->next; pending = node_at(function, pending)->next) {
            plan_access(state, pending);
            if (cost_is_in_local(&state->costs, pending))
                offer_as_base(state, pending);
        }
    }
}

static int32_t offset_growth(const graph *function, const rebasing *plan) {
    return (int32_t)wasm_unsigned_size(plan->offset) -
           (int32_t)wasm_unsigned_size(node_at(function, plan->access)->immediate.bits);
}

/* What the plans for one address do to it. */
typedef struct {
    uint32_t uses;
    int32_t growth;
    bool decided, pays;
} address_plan;

/* Rebasing pays if it frees the add, or at least its local. */
static bool pays(rebaser *state, const rebasing *first, const address_plan *all) {
    cost_model *costs = &state->costs;
    uint32_t left = (uint32_t)cost_uses(costs, first->address)->count - all->uses;
    code_cost gain = {.bytes = -all->growth};
    bool is_operand = first->base == graph_operand(state->function, first->address, 0) ||
                      first->base == graph_operand(state->function, first->address, 1);
    if (left == 0 && all->uses == 1 && is_operand)
        return true;
    if (left == 0)
        gain = cost_plus(gain, cost_gain_of_replacement(costs, first->address, first->base));
    else if (left == 1 && cost_uses(costs, first->address)->merges == 0 &&
             cost_is_in_local(costs, first->base))
        gain = cost_plus(gain, cost_at(costs, first->address, LOCAL_ACCESS_BYTES));
    return cost_accept(costs->policy, gain);
}

static bool apply_plans(rebaser *state) {
    graph *function = state->function;
    address_plan *totals = ARENA_ARRAY(function->scratch, address_plan, function->nodes.count);
    for (uint32_t index = 0; index < state->plans.count; index++) {
        const rebasing *plan = &state->plans.items[index];
        totals[plan->address].uses++;
        totals[plan->address].growth += offset_growth(function, plan);
    }
    bool changed = false;
    for (uint32_t index = 0; index < state->plans.count; index++) {
        const rebasing *plan = &state->plans.items[index];
        address_plan *all = &totals[plan->address];
        if (!all->decided)
            all->pays = pays(state, plan, all);
        all->decided = true;
        if (!all->pays)
            continue;
        cost_model_set_operand(&state->costs, plan->access, 0, plan->base);
        node_at(function, plan->access)->immediate.bits = plan->offset;
        record_rewrite(state->context->log, "address", "cannot wrap", "v%u => v%u offset=%" PRIu64,
                       plan->address, plan->base, plan->offset);
        state->context->counters->offsets_folded++;
        changed = true;
    }
    return changed;
}

/* An address without the constants that are added somewhere inside it, and what they come to. */
typedef struct {
    value_facts rest;
    uint64_t constant;
    int64_t bytes; /* of those additions */
} split_address;

static bool has_constant_operand(const graph *function, node_id node) {
    return node_is_constant(node_at(function, graph_operand(function, node, 1)));
}

/* Sums, and products with a constant, that nothing else uses. */
static bool is_linear(rebaser *state, node_id node, uint32_t depth) {
    integer_kind kind = integer_operation_of(node_at(state->function, node)->opcode).kind;
    bool is_scaled = kind == INTEGER_SUB || kind == INTEGER_SHL || kind == INTEGER_MUL;
    return depth < MAX_LINEAR_DEPTH &&
           (kind == INTEGER_ADD || (is_scaled && has_constant_operand(state->function, node))) &&
           cost_uses(&state->costs, node)->count == 1;
}

static bool adds_constant(const graph *function, node_id node) {
    integer_kind kind = integer_operation_of(node_at(function, node)->opcode).kind;
    return (kind == INTEGER_ADD || kind == INTEGER_SUB) && has_constant_operand(function, node);
}

static split_address split_linear(rebaser *state, node_id node, block_id block, uint32_t depth) {
    const graph *function = state->function;
    if (!is_linear(state, node, depth))
        return (split_address){.rest = facts_at(state->facts, node, block)};
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    node_id right = graph_operand(function, node, 1);
    split_address sum = split_linear(state, graph_operand(function, node, 0), block, depth + 1);
    split_address other = split_linear(state, right, block, depth + 1);
    if (adds_constant(function, node))
        sum.bytes += node_size(function, node) + node_size(function, right);
    else
        sum.rest = value_transfer(operation, &sum.rest, &other.rest);
    (void)integer_evaluate(operation, sum.constant,
                           has_constant_operand(function, node)
                               ? node_at(function, right)->immediate.bits
                               : other.constant,
                           &sum.constant);
    sum.bytes += other.bytes;
    return sum;
}

/* New nodes take the place of those whose values change, since facts are kept by node. */
static node_id strip_linear(rebaser *state, node_id node, uint32_t depth) {
    graph *function = state->function;
    if (!is_linear(state, node, depth))
        return node;
    node_id operands[2];
    for (uint32_t position = 0; position < 2; position++)
        operands[position] =
            strip_linear(state, graph_operand(function, node, position), depth + 1);
    if (adds_constant(function, node))
        return operands[0];
    return graph_insert(function, node, node_at(function, node)->opcode,
                        node_at(function, node)->type, 2, operands);
}

/* Turns `(index + c) << k` and the like into `index << k` and an offset, if nothing wraps. */
static bool unscale(rebaser *state, node_id node) {
    graph *function = state->function;
    memory_access access;
    if (!access_describe(function, state->numbers, node, &access))
        return false;
    node_id address = graph_operand(function, node, 0);
    block_id block = node_at(function, node)->block;
    if (!is_linear(state, address, 0))
        return false;
    split_address split = split_linear(state, address, block, 0);
    uint64_t taken = (0 - split.constant) & access.mask;
    bool rises = split.constant <= UINT32_MAX - access.offset &&
                 split.constant <= access.mask - split.rest.range.max;
    bool falls = taken <= access.offset && taken <= split.rest.range.min;
    uint64_t offset = rises ? access.offset + split.constant : access.offset - taken;
    if (split.bytes == 0 || !(rises || falls) ||
        wasm_unsigned_size(offset) > split.bytes + wasm_unsigned_size(access.offset))
        return false;
    node_at(function, node)->operands[0] = strip_linear(state, address, 0);
    node_at(function, node)->immediate.bits = offset;
    state->context->counters->offsets_folded++;
    return true;
}

static bool are_alike(const graph *function, node_id first, node_id second, uint32_t depth) {
    const graph_node *subject = node_at(function, first);
    if (first == second)
        return true;
    return depth < MAX_LINEAR_DEPTH && integer_operation_of(subject->opcode).kind != INTEGER_NONE &&
           subject->operand_count == 2 && subject->opcode == node_at(function, second)->opcode &&
           are_alike(function, graph_operand(function, first, 0),
                     graph_operand(function, second, 0), depth + 1) &&
           are_alike(function, graph_operand(function, first, 1),
                     graph_operand(function, second, 1), depth + 1);
}

/* Neighbours whose constants have gone into their offsets are left with one address. */
static void share_addresses(const graph *function, block_id block) {
    node_id latest[MAX_BASES_TRIED] = {0};
    uint32_t count = 0;
    FOR_EACH_NODE (function, block, node) {
        memory_access access;
        if (!access_describe(function, &(value_numbers){0}, node, &access))
            continue;
        node_id address = graph_operand(function, node, 0);
        uint32_t index = 0;
        while (index < MAX_BASES_TRIED && !are_alike(function, address, latest[index], 0))
            index++;
        if (index < MAX_BASES_TRIED)
            node_at(function, node)->operands[0] = latest[index];
        else
            latest[count++ % MAX_BASES_TRIED] = address;
    }
}

/* A constant is signed and an offset is not, so the offset holds twice as much in as many bytes.
 * A tie goes to the constant, which can become an argument where code is shared. */
static bool split_constant(rebaser *state, node_id node) {
    graph *function = state->function;
    memory_access access;
    if (!access_describe(function, state->numbers, node, &access))
        return false;
    const graph_node *address = node_at(function, graph_operand(function, node, 0));
    if (!node_is_constant(address) || address->immediate.bits > UINT32_MAX - access.offset)
        return false;
    uint64_t target = address->immediate.bits + access.offset;
    uint32_t width = facts_width(address->type);
    uint32_t size = wasm_signed_size(integer_signed(address->immediate.bits, width)) +
                    wasm_unsigned_size(access.offset);
    uint32_t as_constant = wasm_signed_size(integer_signed(target, width)) + 1,
             as_offset = 1 + wasm_unsigned_size(target);
    uint64_t offset = as_offset < as_constant ? target : 0;
    if (offset == access.offset || size < (offset != 0 ? as_offset : as_constant))
        return false;
    node_at(function, node)->operands[0] = graph_constant(function, address->type, target - offset);
    node_at(function, node)->immediate.bits = offset;
    state->context->counters->addresses_shortened++;
    return true;
}

bool pass_addresses(graph *function, pass_context *context) {
    const graph_facts *facts = facts_compute(function);
    rebaser state = {
        .function = function,
        .context = context,
        .facts = facts,
        .numbers = facts_numbers(facts),
        .bounds = bounds_create(function, facts),
        .costs = pass_cost_model(function, context, facts_control_flow(facts), NULL),
        .latest_sum = ARENA_ARRAY(function->scratch, node_id, function->nodes.count),
        .earlier_sum = ARENA_ARRAY(function->scratch, node_id, function->nodes.count),
    };
    for (uint32_t index = 0; index < facts_control_flow(facts)->count; index++)
        plan_block(&state, facts_numbers(facts)->preorder[index]);
    bool changed = apply_plans(&state);
    FOR_EACH_BLOCK (function, block) {
        bool has_unscaled = false;
        FOR_EACH_NODE (function, block, node) {
            has_unscaled |= unscale(&state, node);
            changed |= split_constant(&state, node);
        }
        if (has_unscaled)
            share_addresses(function, block);
        changed |= has_unscaled;
    }
    return changed;
}
