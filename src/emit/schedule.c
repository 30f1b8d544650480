/* Stack scheduling. The nodes keep their order; what is decided here is which values wait on the
 * operand stack for their user and which go through a local.
 *
 * The code is built backwards, with a stack of the operands that it still needs. Reaching a node
 * whose value is needed, we can let it stay on the stack, at the price of loading every need above
 * it from a local; or we can give that need up. A load is always possible, since the value was
 * defined earlier, and it goes just before the code of the next operand. A scope's opening
 * instruction is a need too, so that no value crosses it on the stack. */
#include "emit/emitter.h"

/* Bytes saved by a value that needs no local, and by a tee in place of a set and a get. */
enum { SINGLE_USE_SAVING = 4, TEE_SAVING = 2, SEARCH_DEPTH = 64 };
/* The index of an interpreter's switch is computed inside a block for each of its cases. */
enum { HOLDER_DEPTH = 600 };

typedef struct {
    node_id value; /* 0 for a scope */
    uint32_t scope;
    uint32_t anchor; /* the item that it goes in front of; a larger index is earlier code */
    uint32_t holder; /* the need of a block that must open before this one's code */
    uint32_t deeper; /* the next need of the same value */
    bool chained;    /* its code begins the operand that follows the need below */
    bool hopeful;    /* its definition may yet leave it on the stack */
    bool given_up;
    bool takes_null;
} need;

/* An item with the loads and openings in front of it, which are added last to first. */
typedef struct {
    code_item item;
    uint32_t front;
} linked_item;

typedef struct {
    emitter *state;
    VECTOR(linked_item) items;
    VECTOR(linked_item) fronts;
    VECTOR(need) needs;    /* entry 0 is a sentinel */
    index_vector entered;  /* needs of the scopes that the cursor is inside */
    index_vector barriers; /* the ranks at which those start that are not blocks */
    index_vector unheld;   /* needs without a holder */
    uint32_t *topmost;     /* by value: its highest need */
    uint32_t *unseen;      /* by value: the uses that the cursor has yet to reach */
    uint32_t position;     /* of the block being scheduled */
} scheduler;

static uint32_t add_item(scheduler *plan, item_kind kind, uint32_t subject) {
    VECTOR_PUSH(plan->state->memory, &plan->items,
                (linked_item){.item = {.kind = kind, .subject = subject}});
    return plan->items.count - 1;
}

static void raise_anchor(need *target, uint32_t anchor) {
    if (anchor > target->anchor)
        target->anchor = anchor;
}

/* Removes the top need, whose code starts at item `start`. */
static need pop_need(scheduler *plan, uint32_t start) {
    need met = VECTOR_POP(&plan->needs);
    if (met.value != 0)
        plan->topmost[met.value] = met.deeper;
    if (met.chained)
        raise_anchor(&VECTOR_LAST(&plan->needs), start);
    if (met.holder != 0)
        raise_anchor(&plan->needs.items[met.holder], start);
    if (plan->unheld.count != 0 && VECTOR_LAST(&plan->unheld) == plan->needs.count)
        plan->unheld.count--;
    return met;
}

static void push_need(scheduler *plan, need added) {
    uint32_t index = plan->needs.count;
    if (added.value != 0) {
        added.deeper = plan->topmost[added.value];
        plan->topmost[added.value] = index;
    }
    if (added.holder == 0)
        VECTOR_PUSH(plan->state->memory, &plan->unheld, index);
    VECTOR_PUSH(plan->state->memory, &plan->needs, added);
}

/* Meets the top need at its anchor. */
static void load_top(scheduler *plan) {
    need met = pop_need(plan, VECTOR_LAST(&plan->needs).anchor);
    code_item item = {.kind = ITEM_OPEN, .subject = met.scope};
    if (met.value != 0) {
        bool is_constant = node_at(plan->state->function, met.value)->block == 0;
        item = (code_item){.kind = is_constant ? ITEM_CONSTANT : ITEM_GET,
                           .subject = met.value,
                           .takes_null = met.takes_null};
    }
    uint32_t *front = &plan->items.items[met.anchor].front;
    VECTOR_PUSH(plan->state->memory, &plan->fronts, (linked_item){item, *front});
    *front = plan->fronts.count - 1;
}

static void load_above(scheduler *plan, uint32_t index) {
    while (plan->needs.count > index + 1)
        load_top(plan);
}

static uint32_t innermost_entered(const scheduler *plan) {
    return plan->entered.count != 0 ? VECTOR_LAST(&plan->entered) : 0;
}

static void load_hopeless(scheduler *plan) {
    while (plan->needs.count > innermost_entered(plan) + 1 &&
           (!VECTOR_LAST(&plan->needs).hopeful || VECTOR_LAST(&plan->needs).given_up))
        load_top(plan);
}

/* A need that is given up is loaded at its anchor, so nothing that could pull the anchor back may
 * stay on the stack either: the operands after it, and what a block among those holds. */
static void give_up(scheduler *plan, uint32_t first) {
    need *needs = plan->needs.items;
    if (needs[first].given_up)
        return;
    needs[first].given_up = true;
    for (uint32_t index = first + 1;
         index < plan->needs.count && (needs[index].chained || needs[index].holder >= first);
         index++)
        needs[index].given_up = true;
}

static bool is_hopeful(const scheduler *plan, node_id value) {
    const emitter *state = plan->state;
    const graph_node *node = node_at(state->function, value);
    if (node->block == 0 || node->opcode == NODE_PARAMETER ||
        (node->opcode == NODE_PHI && state->plans[node->block].result != value) ||
        (node->opcode == NODE_PROJECT && node->immediate.index != 0))
        return false;
    return state->plans[node->block].expiry > plan->position &&
           (plan->barriers.count == 0 || state->ranks[value] >= VECTOR_LAST(&plan->barriers));
}

/* A value with uses still ahead of the cursor will have better chances than this need. */
static uint32_t saving_of(const scheduler *plan, const need *wanted) {
    if (!wanted->hopeful || wanted->given_up || plan->unseen[wanted->value] != 0)
        return 0;
    return plan->state->uses[wanted->value] == 1 ? SINGLE_USE_SAVING : TEE_SAVING;
}

/* `user` is a node, or the phi that the value is carried to. */
static bool takes_null(const graph *function, node_id user, uint32_t position, node_id value) {
    if (type_has_default(node_at(function, value)->type))
        return true;
    return node_at(function, user)->opcode == NODE_PHI
               ? type_has_default(node_at(function, user)->type)
               : emit_takes_null(function, user, position);
}

/* Adds the needs of the last item. `outer` is the need that the item met, if any. */
static void need_operands(scheduler *plan, node_id user, const node_id *values, uint32_t count,
                          need outer) {
    for (uint32_t index = 0; index < count; index++) {
        node_id value = graph_resolve(plan->state->function, values[index]);
        plan->unseen[value]--;
        push_need(plan,
                  (need){.value = value,
                         .anchor = plan->items.count - 1,
                         .holder = outer.holder,
                         .chained = index != 0 || outer.chained,
                         .hopeful = is_hopeful(plan, value),
                         .takes_null = takes_null(plan->state->function, user, index, value)});
    }
    load_hopeless(plan);
}

/* The lowest need whose anchor moves when that of need `index` does, or 0 if it is too deep. */
static uint32_t bottom_of_chain(const scheduler *plan, uint32_t index) {
    for (uint32_t steps = 0; steps < SEARCH_DEPTH; steps++, index--)
        if (!plan->needs.items[index].chained)
            return index;
    return 0;
}

/* Whether every need whose anchor moves with that of need `index` is defined before rank `limit`.
 */
static bool can_start_at(const scheduler *plan, uint32_t index, uint32_t limit) {
    const need *needs = plan->needs.items;
    for (uint32_t steps = 0; steps < HOLDER_DEPTH; steps++) {
        index = needs[index].chained ? index - 1 : needs[index].holder;
        if (index == 0)
            return true;
        if (plan->state->ranks[needs[index].value] >= limit && needs[index].value != 0)
            return false;
    }
    return false;
}

static bool is_worth_keeping(const scheduler *plan, uint32_t index) {
    const need *needs = plan->needs.items;
    uint32_t gained = saving_of(plan, &needs[index]);
    uint32_t lost = 0;
    bool in_chain = true;
    for (uint32_t above = index + 1; above < plan->needs.count && above < index + SEARCH_DEPTH;
         above++) {
        in_chain = in_chain && needs[above].chained;
        if (!in_chain && needs[above].value != needs[index].value)
            lost += saving_of(plan, &needs[above]);
    }
    return lost <= gained;
}

/* The need of `value` that its definition should meet, or 0. Needs below must be for values
 * defined before rank `limit`, where the definition's code starts; 0 if nothing can go there. */
static uint32_t choose_need(const scheduler *plan, node_id value, uint32_t limit) {
    const need *needs = plan->needs.items;
    uint32_t index = plan->topmost[value];
    while (index != 0 && (needs[index].given_up || !needs[index].hopeful))
        index = needs[index].deeper;
    uint32_t bottom = index == 0 ? 0 : bottom_of_chain(plan, index);
    if (bottom == 0)
        return 0;
    while (needs[index].deeper >= bottom)
        index = needs[index].deeper;
    if (index <= innermost_entered(plan) || needs[index].given_up ||
        (limit == 0 && (needs[index].chained || needs[index].holder != 0)))
        return 0;
    return can_start_at(plan, index, limit) && is_worth_keeping(plan, index) ? index : 0;
}

/* Gives up a need and all the lower ones of its value. */
static void give_up_from(scheduler *plan, uint32_t index) {
    while (index != 0) {
        uint32_t deeper = plan->needs.items[index].deeper;
        give_up(plan, index);
        index = deeper;
    }
}

/* Disposes of a value that has just been pushed. Returns whether it stays for the top need. */
static bool deliver(scheduler *plan, node_id value, uint32_t limit) {
    if (plan->state->set_apart->count != 0 && map_get(plan->state->set_apart, value) != 0)
        load_above(plan, innermost_entered(plan));
    uint32_t index = choose_need(plan, value, limit);
    give_up_from(plan, index != 0 ? plan->needs.items[index].deeper : plan->topmost[value]);
    if (plan->needs.items[index].given_up)
        index = 0;
    if (index != 0)
        load_above(plan, index);
    uint32_t other_uses = plan->state->uses[value] - (index != 0);
    if (index == 0)
        add_item(plan, other_uses != 0 ? ITEM_SET : ITEM_DROP, value);
    else if (other_uses != 0)
        add_item(plan, ITEM_TEE, value);
    if (index != 0 && other_uses != 0)
        VECTOR_LAST(&plan->items).item.takes_null = plan->needs.items[index].takes_null;
    return index != 0;
}

/* Swaps the operands of a commutative operation that were computed in the other order. */
static void order_operands(scheduler *plan, node_id node, node_id *values) {
    emitter *state = plan->state;
    uint32_t opcode = state->opcodes[node];
    if (opcode >= WASM_OPCODE_COUNT || wasm_opcode_describe(opcode)->swapped == 0 ||
        state->ranks[values[0]] <= state->ranks[values[1]] || !is_hopeful(plan, values[1]) ||
        plan->unseen[values[1]] != 1)
        return;
    state->opcodes[node] = wasm_opcode_describe(opcode)->swapped;
    state->swapped[node] = true;
    node_id first = values[0];
    values[0] = values[1];
    values[1] = first;
}

/* Whether the instruction before its block leaves the node's value. */
static bool arrives_on_stack(const emitter *state, node_id node) {
    return state->opcodes[node] == NODE_CAUGHT || state->opcodes[node] == NODE_REMOVED;
}

/* Returns whether the node's result stays on the stack. Of several results only the first can,
 * since it is the last to be taken off. */
static bool deliver_results(scheduler *plan, node_id node) {
    const graph *function = plan->state->function;
    const graph_node *item = node_at(function, node);
    uint32_t limit = arrives_on_stack(plan->state, node) ? 0 : plan->state->ranks[node] + 1;
    if (item->type != TYPE_TUPLE)
        return item->type != TYPE_NONE && deliver(plan, node, limit);
    node_id second = node_at(function, item->next)->next;
    node_id end = second;
    for (; node_at(function, end)->opcode == NODE_PROJECT; end = node_at(function, end)->next)
        give_up_from(plan, plan->topmost[end]);
    bool stays = deliver(plan, item->next, limit);
    for (node_id part = second; part != end; part = node_at(function, part)->next)
        add_item(plan, plan->state->uses[part] != 0 ? ITEM_SET : ITEM_DROP, part);
    return stays;
}

static void schedule_node(scheduler *plan, node_id node) {
    const graph_node *item = node_at(plan->state->function, node);
    bool stays = deliver_results(plan, node);
    uint32_t index = add_item(plan, ITEM_OPERATION, node);
    need outer = stays ? pop_need(plan, index) : (need){0};
    if (arrives_on_stack(plan->state, node)) {
        load_hopeless(plan);
        return;
    }
    node_id pair[2];
    const node_id *values = item->operands;
    if (item->operand_count == 2) {
        pair[0] = graph_operand(plan->state->function, node, 0);
        pair[1] = graph_operand(plan->state->function, node, 1);
        order_operands(plan, node, pair);
        values = pair;
    }
    need_operands(plan, node, values, item->operand_count, outer);
}

/* The blocks that start at `rank` can now be opened, in front of all that is needed inside them. */
static void leave_blocks(scheduler *plan, uint32_t rank) {
    for (uint32_t index; (index = innermost_entered(plan)) != 0; plan->entered.count--) {
        const scope *inner = &plan->state->scopes.items[plan->needs.items[index].scope];
        if (inner->kind != SCOPE_BLOCK || inner->start < rank)
            break;
        raise_anchor(&plan->needs.items[index], plan->items.count - 1);
        while (plan->unheld.count != 0 && VECTOR_LAST(&plan->unheld) > index)
            plan->needs.items[VECTOR_POP(&plan->unheld)].holder = index;
    }
    load_hopeless(plan);
}

/* Adds the item that opens the innermost scope, and returns the need that the scope stood for. */
static need open_barrier(scheduler *plan, item_kind kind, uint32_t subject) {
    uint32_t index = VECTOR_POP(&plan->entered);
    plan->barriers.count--;
    load_above(plan, index);
    return pop_need(plan, add_item(plan, kind, subject));
}

static node_id carried_value(const emitter *state, block_id source, block_id target) {
    node_id phi = state->plans[target].result;
    return phi == 0 ? 0
                    : graph_operand(state->function, phi,
                                    graph_predecessor_index(state->function, target, source));
}

/* A br_if that is not taken leaves the value that it carried, which the next use may want. */
static need reuse_carried(scheduler *plan, block_id block, node_id value) {
    uint32_t top = plan->needs.count - 1;
    const need *wanted = &plan->needs.items[top];
    node_id phi = plan->state->plans[plan->state->plans[block].branch_target].result;
    bool keeps_type =
        node_at(plan->state->function, phi)->type == node_at(plan->state->function, value)->type;
    if (wanted->value != value || wanted->given_up || top <= innermost_entered(plan) ||
        !keeps_type || wanted->chained) {
        add_item(plan, ITEM_DROP, 0);
        add_item(plan, ITEM_BRANCH, block);
        return (need){0};
    }
    plan->state->uses[value]--;
    return pop_need(plan, add_item(plan, ITEM_BRANCH, block));
}

static void schedule_branch(scheduler *plan, block_id block) {
    const emitter *state = plan->state;
    node_id terminator = block_at(state->function, block)->last;
    node_id values[2] = {carried_value(state, block, state->plans[block].branch_target), 0};
    uint32_t count = 0;
    need outer = {0};
    if (state->plans[block].branch_scope != 0) {
        outer = open_barrier(plan, ITEM_BRANCH, block);
    } else if (values[0] != 0) {
        outer = reuse_carried(plan, block, values[count++]);
    } else {
        add_item(plan, ITEM_BRANCH, block);
    }
    node_id null_check = state->plans[block].null_check;
    if (node_at(state->function, terminator)->operand_count != 0)
        values[count++] =
            graph_operand(state->function, null_check != 0 ? null_check : terminator, 0);
    node_id user =
        null_check != 0 ? null_check : state->plans[state->plans[block].branch_target].result;
    need_operands(plan, user, values, count, outer);
}

static void schedule_terminator(scheduler *plan, block_id block) {
    const emitter *state = plan->state;
    const graph_block *source = block_at(state->function, block);
    block_id target = state->plans[block].jump_target;
    if (target != 0) {
        add_item(plan, ITEM_JUMP, block);
        node_id value = carried_value(state, block, target);
        need_operands(plan, state->plans[target].result, &value, value != 0, (need){0});
    }
    if (source->successors.count == 0)
        schedule_node(plan, source->last);
    else if (node_at(state->function, source->last)->opcode != OP_BR)
        schedule_branch(plan, block);
}

/* Adds a boundary's marks, outermost first. `outer` is the need that its block's result met. */
static void schedule_marks(scheduler *plan, uint32_t *remaining, uint32_t boundary, need outer) {
    emitter *state = plan->state;
    for (; *remaining != 0 && state->marks.items[*remaining - 1].boundary == boundary;
         --*remaining) {
        scope_mark mark = state->marks.items[*remaining - 1];
        const scope *marked = &state->scopes.items[mark.scope];
        if (!mark.is_end)
            load_above(plan, innermost_entered(plan));
        uint32_t index = add_item(plan, ITEM_MARK, *remaining - 1);
        if (!mark.is_end)
            continue;
        VECTOR_PUSH(state->memory, &plan->entered, plan->needs.count);
        if (marked->kind != SCOPE_BLOCK)
            VECTOR_PUSH(state->memory, &plan->barriers, marked->start);
        push_need(plan, (need){.scope = mark.scope,
                               .anchor = index,
                               .holder = outer.holder,
                               .chained = outer.chained});
        outer = (need){0};
    }
}

/* Returns the need that the block's result met. `last_mark` is the outermost before the block. */
static need schedule_entry(scheduler *plan, block_id block, uint32_t last_mark) {
    emitter *state = plan->state;
    const block_plan *planned = &state->plans[block];
    node_id first = block_at(state->function, block)->first;
    if (planned->loop_scope != 0) {
        open_barrier(plan, ITEM_OPEN, planned->loop_scope);
        leave_blocks(plan, state->ranks[first]);
    }
    FOR_EACH_PHI (state->function, block, phi)
        if (phi != planned->result)
            give_up_from(plan, plan->topmost[phi]);
    bool stays = planned->result != 0 &&
                 deliver(plan, planned->result,
                         state->scopes.items[state->marks.items[last_mark].scope].start);
    uint32_t index = add_item(plan, ITEM_BEGIN, block);
    return stays ? pop_need(plan, index) : (need){0};
}

static void schedule_block(scheduler *plan, block_id block) {
    const graph *function = plan->state->function;
    node_id node = block_at(function, block)->last;
    schedule_terminator(plan, block);
    leave_blocks(plan, plan->state->ranks[node]);
    if (plan->state->plans[block].null_check != 0)
        node = node_at(function, node)->previous; /* the test, which is part of the branch */
    while ((node = node_at(function, node)->previous) != 0) {
        uint32_t opcode = node_at(function, node)->opcode;
        if (opcode != NODE_PHI && opcode != NODE_PARAMETER && opcode != NODE_PROJECT)
            schedule_node(plan, node);
    }
}

static void append_item(emitter *state, code_item item, block_id *block) {
    uint32_t index = state->items.count;
    if (item.kind == ITEM_BEGIN) {
        state->plans[*block].end_item = index;
        *block = item.subject;
        state->plans[*block].begin_item = index;
    } else if (item.kind == ITEM_BRANCH) {
        state->plans[item.subject].branch_item = index;
    } else if (item.kind == ITEM_JUMP) {
        state->plans[item.subject].jump_item = index;
    }
    item.block = *block;
    state->items.items[state->items.count++] = item;
}

static void reverse_items(const scheduler *plan) {
    emitter *state = plan->state;
    block_id block = 0;
    VECTOR_RESERVE(state->memory, &state->items, plan->items.count + plan->fronts.count);
    for (uint32_t index = plan->items.count; index-- > 0;) {
        for (uint32_t front = plan->items.items[index].front; front != 0;
             front = plan->fronts.items[front].front)
            append_item(state, plan->fronts.items[front].item, &block);
        append_item(state, plan->items.items[index].item, &block);
    }
    state->plans[block].end_item = state->items.count;
}

void emit_schedule(emitter *state) {
    uint32_t node_count = state->function->nodes.count;
    state->swapped = ARENA_ARRAY(state->memory, bool, node_count);
    scheduler plan = {
        .state = state,
        .topmost = ARENA_ARRAY(state->memory, uint32_t, node_count),
        .unseen = arena_copy(state->memory, state->uses, node_count * sizeof(uint32_t)),
    };
    VECTOR_RESERVE(state->memory, &plan.items, node_count + 2 * state->flow.count);
    VECTOR_RESERVE(state->memory, &plan.fronts, node_count);
    VECTOR_PUSH(state->memory, &plan.fronts, (linked_item){0});
    VECTOR_PUSH(state->memory, &plan.needs, (need){0});
    FOR_EACH_BLOCK (state->function, block)
        FOR_EACH_PHI (state->function, block, phi)
            for (uint32_t slot = 0; phi != state->plans[block].result &&
                                    slot < node_at(state->function, phi)->operand_count;
                 slot++)
                plan.unseen[graph_operand(state->function, phi, slot)]--;
    uint32_t marks = state->marks.count;
    schedule_marks(&plan, &marks, state->flow.count, (need){0});
    for (plan.position = state->flow.count; plan.position-- > 0;) {
        block_id block = state->flow.order[plan.position];
        need outer = {0};
        if (block == state->exit) {
            add_item(&plan, ITEM_BEGIN, block);
        } else {
            schedule_block(&plan, block);
            if (plan.position == 0)
                load_above(&plan, 0);
            outer = schedule_entry(&plan, block, marks - 1);
        }
        schedule_marks(&plan, &marks, plan.position, outer);
    }
    reverse_items(&plan);
}
