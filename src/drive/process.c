/* Threads wait at the blocks of the fragment, which are visited in layout order; at the end of a
 * loop the visit goes back to its head if a thread waits there. All threads at a block become one
 * before it is visited, so the work is linear in the trips, however many ways there are. A way is
 * dropped only when it is proved that no input takes it, and so driving ends only if every run of
 * the fragment does: that is the proof of the bound. */
#include "drive/process.h"

#include "cost/estimate.h"
#include "drive/step.h"
#include "graph/tidy.h"

enum { MAXIMUM_STATES = 2000 };

typedef VECTOR(drive_thread *) thread_list;

typedef struct {
    stepper steps;
    process *tree;
    const graph *body;
    control_flow flow;
    const uint32_t *block_steps;
    index_vector lasting; /* the values that are used outside their block */
    thread_list *waiting; /* by block */
    uint64_t steps_left;
    const fragment *part;
    uint32_t repeats_left; /* of a fragment that is one trip */
} driver;

block_id process_new_state(process *tree, process_state state) {
    VECTOR_PUSH(tree->residue->scratch, &tree->states, state);
    return fragment_new_block(tree->residue);
}

static process_state *state_of(const driver *self, const drive_thread *thread) {
    return &self->tree->states.items[thread->block];
}

static block_id common_dominator(const process *tree, block_id first, block_id second) {
    while (first != second) {
        block_id *later = first > second ? &first : &second;
        *later = tree->states.items[*later].dominator;
    }
    return first;
}

/* Phis take their values all at once. */
static void enter_block(const driver *self, drive_thread *thread, block_id block) {
    const graph *body = self->body;
    uint32_t slot = graph_predecessor_index(body, block, thread->source);
    index_vector incoming = {0};
    FOR_EACH_PHI (body, block, phi)
        VECTOR_PUSH(body->scratch, &incoming, thread->values[graph_operand(body, phi, slot)]);
    uint32_t count = 0;
    FOR_EACH_PHI (body, block, phi)
        thread->values[phi] = count < incoming.count ? incoming.items[count++] : 0;
}

/* `selectors[n]` holds if thread n came rather than a later one. */
static node_id merge_value(driver *self, const thread_list *threads, const term *selectors,
                           block_id join, node_id node) {
    process *tree = self->tree;
    node_id last = VECTOR_LAST(threads)->values[node];
    const graph_node *original = node_at(self->body, node);
    term value = tree->terms.items[last];
    bool differs = false;
    for (uint32_t index = threads->count - 1; index-- > 0;) {
        node_id other = threads->items[index]->values[node];
        differs |= other != last;
        if (value != TERM_NONE)
            value = term_ite(tree->known->terms, selectors[index], tree->terms.items[other], value);
    }
    if (!differs)
        return last;
    node_id holder = value != TERM_NONE ? step_find(&self->steps, join, original->type, value) : 0;
    if (holder != 0)
        return holder;
    node_id phi = graph_new_phi(tree->residue, join, original->type);
    node_at(tree->residue, phi)->home = original->home;
    for (uint32_t index = 0; index < threads->count; index++)
        graph_add_operand(tree->residue, phi, threads->items[index]->values[node]);
    step_name(&self->steps, phi, value);
    return phi;
}

static drive_thread *merge_threads(driver *self, const thread_list *threads, block_id block) {
    process *tree = self->tree;
    const graph *body = self->body;
    drive_thread *merged = VECTOR_LAST(threads);
    process_state state = {.way = state_of(self, merged)->way,
                           .dominator = merged->block,
                           .frequency = state_of(self, merged)->frequency,
                           .trip = tree->trips};
    term *selectors = ARENA_ARRAY(body->scratch, term, threads->count);
    for (uint32_t index = threads->count - 1; index-- > 0;) {
        const drive_thread *other = threads->items[index];
        state.way =
            path_join(&tree->paths, state_of(self, other)->way, state.way, &selectors[index]);
        state.dominator = common_dominator(tree, state.dominator, other->block);
        state.frequency += state_of(self, other)->frequency;
        cells_intersect(&merged->cells, &other->cells);
    }
    block_id join = process_new_state(tree, state);
    for (uint32_t index = 0; index < threads->count; index++)
        fragment_jump(tree->residue, threads->items[index]->block, join);
    FOR_EACH_PHI (body, block, phi)
        merged->values[phi] = merge_value(self, threads, selectors, join, phi);
    for (uint32_t index = 0; index < self->lasting.count; index++) {
        node_id node = self->lasting.items[index];
        block_id home = node_at(body, node)->block;
        if (home != block && flow_dominates(&self->flow, home, block))
            merged->values[node] = merge_value(self, threads, selectors, join, node);
    }
    merged->block = join;
    return merged;
}

static void send(driver *self, drive_thread *thread, block_id source, block_id target) {
    thread->source = source;
    VECTOR_PUSH(self->body->scratch, &self->waiting[target], thread);
}

/* For each successor, the condition on which it is taken. */
static term *branch_conditions(driver *self, const drive_thread *thread, block_id block) {
    const graph_block *source = block_at(self->body, block);
    term_table *terms = self->tree->known->terms;
    term tested =
        self->tree->terms.items[thread->values[graph_operand(self->body, source->last, 0)]];
    term *conditions = ARENA_ARRAY(self->body->scratch, term, source->successors.count);
    if (node_at(self->body, source->last)->opcode == OP_BR_IF) {
        conditions[0] = term_nonzero(terms, tested);
        conditions[1] = term_not(terms, conditions[0]);
        return conditions;
    }
    for (uint32_t index = 0; index < source->successors.count; index++)
        conditions[index] = TERM_FALSE;
    for (uint32_t index = 0; index < source->cases.count; index++) {
        term hit = index + 1 < source->cases.count
                       ? term_with_constant(terms, TERM_EQ, tested, index)
                       : term_not(terms, term_with_constant(terms, TERM_LT_U, tested, index));
        term *condition = &conditions[source->cases.items[index]];
        *condition = term_or(terms, *condition, hit);
    }
    drive_take(&self->steps_left, source->cases.count / 4);
    return conditions;
}

/* Whether a branch decides between staying in its loop and leaving it. */
static bool decides_trips(const driver *self, block_id block) {
    block_id loop = self->flow.blocks[block].loop;
    const index_vector *successors = &block_at(self->body, block)->successors;
    for (uint32_t index = 0; index < successors->count; index++)
        if (successors->items[index] == loop ||
            block_at(self->body, successors->items[index])->successors.count == 0 ||
            self->flow.blocks[successors->items[index]].loop != loop)
            return true;
    return false;
}

/* Sets the conditions of the ways that cannot be taken to TERM_FALSE. Returns how many are left. */
static uint32_t cut_branches(driver *self, const drive_thread *thread, block_id block,
                             term *conditions) {
    uint32_t count = block_at(self->body, block)->successors.count;
    proof_effort effort = decides_trips(self, block) ? PROOF_OF_BOUND : PROOF_IN_PASSING;
    uint32_t left = 0;
    for (uint32_t index = 0; index < count; index++)
        left += conditions[index] != TERM_FALSE;
    for (uint32_t index = 0; index < count && left > 1; index++) {
        if (conditions[index] == TERM_FALSE ||
            path_allows(&self->tree->paths, state_of(self, thread)->way, conditions[index], effort))
            continue;
        conditions[index] = TERM_FALSE;
        state_of(self, thread)->cuts++;
        left--;
    }
    return left;
}

/* Of a fragment that is one trip: whether the block goes on to the next. */
static bool leaves_by_back_exit(const driver *self, block_id block) {
    const graph_node *last = graph_terminator(self->body, block);
    return self->part->area.entry == ENTER_ONCE && last->opcode == OP_RETURN &&
           last->immediate.index == fragment_back_exit(self->part);
}

static bool ends_loop(const driver *self, block_id block) {
    return block_at(self->body, block)->successors.count == 0 && !leaves_by_back_exit(self, block);
}

/* Where samples say nothing, a way that leaves the fragment is taken to be the rare one. */
static double weigh_way(driver *self, const path *way, term condition, block_id target) {
    if (path_is_opaque(&self->tree->paths, condition))
        return ends_loop(self, target) ? 0.2 : 1;
    return path_likelihood(&self->tree->paths, way, condition);
}

static void fork_thread(driver *self, const drive_thread *thread, block_id block,
                        const term *conditions) {
    process *tree = self->tree;
    const graph *body = self->body;
    const graph_block *source = block_at(body, block);
    graph_block *branch = block_at(tree->residue, thread->block);
    uint32_t *places = ARENA_ARRAY(body->scratch, uint32_t, source->successors.count);
    process_state parent = *state_of(self, thread);
    step_copy(&self->steps, thread, source->last);
    double total = 0;
    for (uint32_t index = 0; index < source->successors.count; index++)
        if (conditions[index] != TERM_FALSE)
            total +=
                weigh_way(self, parent.way, conditions[index], source->successors.items[index]);
    for (uint32_t index = 0; index < source->successors.count; index++) {
        if (conditions[index] == TERM_FALSE)
            continue;
        double share =
            weigh_way(self, parent.way, conditions[index], source->successors.items[index]) / total;
        drive_thread *child = arena_copy(body->scratch, thread, sizeof *thread);
        child->values =
            arena_copy(body->scratch, thread->values, body->nodes.count * sizeof(node_id));
        child->block = process_new_state(
            tree, (process_state){.way = path_extend(&tree->paths, parent.way, conditions[index]),
                                  .dominator = thread->block,
                                  .frequency = parent.frequency * share,
                                  .trip = tree->trips});
        places[index] = branch->successors.count;
        graph_add_edge(tree->residue, thread->block, child->block);
        send(self, child, block, source->successors.items[index]);
    }
    for (uint32_t index = 0; index < source->cases.count; index++)
        VECTOR_PUSH(tree->residue->memory, &branch->cases, places[source->cases.items[index]]);
}

/* The values of the back exit become the parameters that stand for the head's phis. */
static void repeat(driver *self, drive_thread *thread, node_id leave) {
    const graph *body = self->body;
    const index_vector *phis = &self->part->exits.items[fragment_back_exit(self->part)].values;
    FOR_EACH_NODE (body, body->entry, node)
        for (uint32_t position = 0;
             position < phis->count && node_at(body, node)->opcode == NODE_PARAMETER; position++)
            if (self->part->inputs.items[node_at(body, node)->immediate.index] ==
                phis->items[position])
                thread->values[node] = thread->values[graph_operand(body, leave, position)];
    send(self, thread, body->entry, graph_successor(body, body->entry, 0));
}

static void end_thread(driver *self, const drive_thread *thread, node_id terminator) {
    process *tree = self->tree;
    const graph_node *copy = node_at(tree->residue, step_copy(&self->steps, thread, terminator));
    if (copy->opcode != OP_RETURN) {
        tree->has_effects = state_of(self, thread)->has_effects = true;
        return;
    }
    process_exit *exit = &tree->exits.items[copy->immediate.index];
    *exit = (process_exit){.way = state_of(self, thread)->way, .block = thread->block};
    for (uint32_t position = 0; position < copy->operand_count; position++)
        VECTOR_PUSH(self->body->scratch, &exit->values, copy->operands[position]);
}

static void leave_block(driver *self, drive_thread *thread, block_id block) {
    const graph_block *source = block_at(self->body, block);
    if (source->successors.count == 0) {
        if (self->repeats_left > 0 && leaves_by_back_exit(self, block))
            repeat(self, thread, source->last);
        else
            end_thread(self, thread, source->last);
        return;
    }
    uint32_t taken = 0;
    if (source->successors.count > 1) {
        term *conditions = branch_conditions(self, thread, block);
        if (cut_branches(self, thread, block, conditions) > 1) {
            fork_thread(self, thread, block, conditions);
            return;
        }
        while (conditions[taken] == TERM_FALSE && taken + 1 < source->successors.count)
            taken++;
    }
    send(self, thread, block, source->successors.items[taken]);
}

static void run_block(driver *self, drive_thread *thread, block_id block) {
    const graph *body = self->body;
    self->tree->trips += self->flow.blocks[block].loop == block;
    self->tree->steps += state_of(self, thread)->frequency * self->block_steps[block];
    FOR_EACH_NODE (body, block, node) {
        const graph_node *item = node_at(body, node);
        drive_take(&self->steps_left, 1);
        if (item->opcode == NODE_PHI || item->opcode == NODE_PARAMETER || item->next == 0)
            continue;
        if (!step_node(&self->steps, thread, node)) {
            fragment_append(self->tree->residue, thread->block, OP_UNREACHABLE, TYPE_NONE, 0, NULL);
            return;
        }
    }
    leave_block(self, thread, block);
}

static void visit(driver *self, block_id block) {
    thread_list threads = self->waiting[block];
    self->waiting[block] = (thread_list){0};
    for (uint32_t index = 0; index < threads.count; index++)
        enter_block(self, threads.items[index], block);
    drive_thread *thread =
        threads.count > 1 ? merge_threads(self, &threads, block) : threads.items[0];
    graph_lay_out_after(self->tree->residue, thread->block, 0);
    run_block(self, thread, block);
}

/* After `position`: the innermost loop that ends here and has a thread at its head, or onwards. */
static uint32_t next_position(const driver *self, uint32_t position) {
    const block_flow *blocks = self->flow.blocks;
    for (block_id loop = blocks[self->flow.order[position]].loop;
         loop != 0 && blocks[loop].loop_end == position + 1; loop = blocks[loop].outer_loop)
        if (self->waiting[loop].count > 0)
            return blocks[loop].position;
    return position + 1;
}

static void find_lasting_values(driver *self) {
    const graph *body = self->body;
    bool *listed = ARENA_ARRAY(body->scratch, bool, body->nodes.count);
    FOR_EACH_BLOCK (body, block)
        FOR_EACH_NODE (body, block, node)
            for (uint32_t position = 0; position < node_at(body, node)->operand_count; position++) {
                node_id value = graph_operand(body, node, position);
                block_id home = node_at(body, value)->block;
                block_id place = node_at(body, node)->opcode == NODE_PHI
                                     ? graph_predecessor(body, block, position)
                                     : block;
                if (home == 0 || home == place || listed[value] ||
                    node_at(body, value)->opcode == NODE_PARAMETER)
                    continue;
                listed[value] = true;
                VECTOR_PUSH(body->scratch, &self->lasting, value);
            }
}

static node_id hold_input(driver *self, uint32_t index) {
    input_value input = self->tree->known->inputs.items[index];
    graph *residue = self->tree->residue;
    if (node_is_constant(input.node))
        return step_constant(&self->steps, input.node);
    node_id holder = input.value == TERM_NONE
                         ? 0
                         : step_find(&self->steps, residue->entry, input.node->type, input.value);
    if (holder == 0) {
        holder = fragment_new_parameter(residue, index, input.node->type);
        step_name(&self->steps, holder, input.value);
    }
    return holder;
}

static drive_thread *first_thread(driver *self) {
    const graph *body = self->body;
    drive_thread *thread = ARENA_NEW(body->scratch, drive_thread);
    thread->block = self->tree->residue->entry;
    thread->values = ARENA_ARRAY(body->scratch, node_id, body->nodes.count);
    for (node_id node = 1; node < body->nodes.count; node++) {
        const graph_node *item = node_at(body, node);
        if (node_is_constant(item))
            thread->values[node] = step_constant(&self->steps, item);
        else if (item->opcode == NODE_PARAMETER)
            thread->values[node] = hold_input(self, item->immediate.index);
    }
    return thread;
}

/* Visits the blocks until no thread is left, but for those at exits that a later trip may also
 * take. Returns false if a limit is reached first. */
static bool sweep(driver *self) {
    for (uint32_t position = 1; position < self->flow.count;
         position = next_position(self, position)) {
        block_id block = self->flow.order[position];
        if (self->waiting[block].count == 0 ||
            (self->repeats_left > 0 && graph_terminator(self->body, block)->opcode == OP_RETURN &&
             !leaves_by_back_exit(self, block)))
            continue;
        if (self->steps_left == 0 || self->tree->states.count > MAXIMUM_STATES)
            return false;
        visit(self, block);
    }
    return true;
}

process *process_drive_trips(const fragment *part, entry_state *known, uint64_t step_limit,
                             uint32_t trips) {
    const graph *body = part->body;
    arena *scratch = body->scratch;
    process *tree = ARENA_NEW(scratch, process);
    *tree = (process){
        .known = known, .paths = path_table_create(known), .residue = fragment_new_graph(body)};
    VECTOR_PUSH(scratch, &tree->states, (process_state){0});
    VECTOR_PUSH(scratch, &tree->states, (process_state){.way = tree->paths.start, .frequency = 1});
    while (tree->exits.count < part->exits.count)
        VECTOR_PUSH(scratch, &tree->exits, (process_exit){0});
    uint64_t *budget = &known->tools->budget.symbolic_steps;
    driver self = {.steps = {.tree = tree, .body = body},
                   .tree = tree,
                   .body = body,
                   .part = part,
                   .flow = graph_control_flow(body),
                   .block_steps = estimate_code(body).steps,
                   .waiting = ARENA_ARRAY(scratch, thread_list, body->blocks.count),
                   .steps_left = drive_take(budget, step_limit)};
    find_lasting_values(&self);
    run_block(&self, first_thread(&self), body->entry);
    bool is_within_limits = true;
    for (self.repeats_left = trips; is_within_limits && self.repeats_left-- > 0;)
        is_within_limits = sweep(&self);
    *budget += self.steps_left;
    return is_within_limits ? tree : NULL;
}

process *process_drive(const fragment *part, entry_state *known, uint64_t step_limit) {
    return process_drive_trips(part, known, step_limit, 1);
}

graph *process_compress(const process *tree) {
    graph *copy = graph_clone(tree->residue, tree->residue->memory);
    graph_tidy(copy);
    return copy;
}

double process_residue_steps(const process *tree, const graph *compressed) {
    code_estimate estimate = estimate_code(compressed);
    double steps = 0;
    FOR_EACH_BLOCK (compressed, block)
        steps += tree->states.items[block].frequency * estimate.steps[block];
    return steps;
}
