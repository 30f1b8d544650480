/* In SSA form, a node that dominates the place of the result still has the value that it computed
 * from its operands' present values, so it may be expanded wherever it stands. The recursion is
 * bounded by the number of dying nodes and the allowance. */
#include "synth/slice.h"

#include "synth/cost.h"
#include "synth/predication.h"

enum { NEARBY_NODES = 24, CONDITIONS_SEEN = 12, CONDITION_DEPTH = 2, MERGE_ALLOWANCE = 3 };

slice_source slice_source_of(graph *function, const graph_facts *facts) {
    uint32_t count = function->nodes.count;
    return (slice_source){.function = function,
                          .facts = facts,
                          .flow = facts_control_flow(facts),
                          .node_count = count,
                          .uses = {graph_count_uses(function), count, count},
                          .altered = ARENA_ARRAY(function->scratch, bool, count)};
}

slicer slicer_start(const slice_source *source, block_id block) {
    arena *memory = source->function->scratch;
    return (slicer){.source = source,
                    .function = source->function,
                    .memory = memory,
                    .block = block,
                    .builder = builder_start(memory)};
}

uint32_t slicer_opcode(const graph *function, node_id node) {
    const graph_node *own = node_at(function, node);
    uint32_t opcode = own->opcode == OP_SELECT_TYPED ? OP_SELECT : own->opcode;
    return type_is_integer(own->type) && synth_models(opcode) ? opcode : 0;
}

static uint32_t uses_of(const slicer *cut, node_id node) {
    return node < cut->source->uses.count ? cut->source->uses.items[node] : UINT32_MAX;
}

static void save(slicer *cut, code_cost cost, float share) {
    cut->bytes += (uint32_t)cost.bytes;
    cut->cycles += cost.time * share;
}

void slicer_release(slicer *cut, node_id operand, float share) {
    const graph_node *node = node_at(cut->function, operand);
    if (node_is_constant(node)) {
        save(cut, (code_cost){.bytes = node_size(cut->function, operand), .time = 1}, share);
        return;
    }
    uint32_t lost = map_get(&cut->lost_uses, operand);
    if (lost == 0)
        VECTOR_PUSH(cut->memory, &cut->released, operand);
    map_put(cut->memory, &cut->lost_uses, operand, lost + 1);
}

void slicer_kill(slicer *cut, node_id node, float share) {
    const graph_node *own = node_at(cut->function, node);
    map_put(cut->memory, &cut->marks, node, 1);
    VECTOR_PUSH(cut->memory, &cut->dying, node);
    if (own->opcode == NODE_PHI)
        share /= (float)own->operand_count;
    for (uint32_t position = 0; position < own->operand_count; position++) {
        slicer_release(cut, graph_operand(cut->function, node, position), share);
        if (own->opcode == NODE_PHI)
            save(cut, (code_cost){.bytes = 0, .time = 1}, share);
    }
    if (slicer_opcode(cut->function, node) != 0)
        save(cut, cost_of_synthesized(slicer_opcode(cut->function, node)), share);
}

/* Whether a division's trap can move to the value being replaced. Which trap fires is free when
 * nothing observable lies between them. */
static bool trap_can_wait(const slicer *cut, node_id division) {
    const uint32_t unseen =
        EFFECT_TRAPS | EFFECT_READS_MEMORY | EFFECT_READS_GLOBALS | EFFECT_READS_OTHER;
    node_id node = division;
    for (uint32_t steps = 0; steps < NEARBY_NODES && node != 0; steps++) {
        if (node == cut->dying.items[0])
            return !node_is_terminator(node_at(cut->function, node));
        if ((node_effects(cut->function, node) & ~unseen) != 0)
            return false;
        node = node_at(cut->function, node)->next;
    }
    return false;
}

static bool can_die(const slicer *cut, node_id node, bool merges) {
    const graph_node *own = node_at(cut->function, node);
    if (slicer_is_dying(cut, node) || map_get(&cut->lost_uses, node) != uses_of(cut, node) ||
        cut->source->flow->blocks[own->block].loop != cut->source->flow->blocks[cut->block].loop)
        return false;
    if (own->opcode == NODE_PHI)
        return merges &&
               predication_blocks_before(cut->source, own->block, &(predicated_blocks){0});
    return slicer_opcode(cut->function, node) != 0 &&
           (node_effects(cut->function, node) == 0 || trap_can_wait(cut, node));
}

static bool is_available(const slicer *cut, node_id node) {
    return flow_dominates(cut->source->flow, node_at(cut->function, node)->block, cut->block);
}

void slicer_spread(slicer *cut, uint32_t most, bool merges) {
    /* A node that is used twice may have been passed before its second user died. */
    for (uint32_t before = 0; before != cut->dying.count;) {
        before = cut->dying.count;
        for (uint32_t next = 0; next < cut->released.count; next++) {
            node_id node = cut->released.items[next];
            if (!can_die(cut, node, merges))
                continue;
            if (most-- == 0)
                return;
            slicer_kill(cut, node, is_available(cut, node) ? 1.0F : 0.5F);
        }
    }
}

static bool first_user_dies(const slicer *cut, node_id node) {
    node_id user = node_at(cut->function, node)->next;
    for (uint32_t steps = 0; steps < NEARBY_NODES && user != 0; steps++) {
        for (uint32_t position = 0;
             position < node_at(cut->function, user)->operand_count && position < NEARBY_NODES;
             position++)
            if (graph_operand(cut->function, user, position) == node)
                return slicer_is_dying(cut, user);
        user = node_at(cut->function, user)->next;
    }
    return false;
}

/* How the emitter would get the node to a new user, by the look of its present ones. */
static synth_access access_of(const slicer *cut, node_id node) {
    const graph_node *own = node_at(cut->function, node);
    uint32_t uses = uses_of(cut, node), lost = map_get(&cut->lost_uses, node);
    if (own->opcode == NODE_PARAMETER || own->opcode == NODE_PHI)
        return SYNTH_IN_LOCAL;
    if (lost == 0)
        return uses == 1 ? SYNTH_TAKEN : SYNTH_IN_LOCAL;
    if (own->block != cut->block)
        return uses == 1 && first_user_dies(cut, node) ? SYNTH_TAKEN : SYNTH_IN_LOCAL;
    if (uses == lost)
        return SYNTH_ON_STACK;
    return first_user_dies(cut, node) ? SYNTH_TEED : SYNTH_IN_LOCAL;
}

static synth_id translate_input(slicer *cut, node_id node) {
    const slice_source *source = cut->source;
    known_bits bits = {0};
    if (node < source->node_count && !source->altered[node]) {
        value_facts facts = facts_of(source->facts, node);
        bits = value_is_impossible(&facts) ? bits : facts.bits;
    }
    return synth_add_input(cut->memory, &cut->builder.problem,
                           facts_width(node_at(cut->function, node)->type), bits.zeros | bits.ones,
                           bits.ones, SYNTH_HIDDEN);
}

static synth_id translate_operation(slicer *cut, node_id node) {
    synth_id operands[3] = {0};
    for (uint32_t position = 0; position < node_at(cut->function, node)->operand_count; position++)
        operands[position] = slicer_translate(cut, graph_operand(cut->function, node, position));
    uint32_t opcode = slicer_opcode(cut->function, node);
    if (node_effects(cut->function, node) == 0)
        return builder_operation(&cut->builder, opcode, operands[0], operands[1], operands[2]);
    synth_problem *problem = &cut->builder.problem;
    synth_id division =
        synth_add_operation(cut->memory, problem, opcode, operands[0], operands[1], 0);
    synth_add_trap(cut->memory, problem, division, 0);
    return division;
}

static synth_id expand(slicer *cut, node_id node) {
    const graph_node *own = node_at(cut->function, node);
    if (node_is_constant(own))
        return builder_constant(&cut->builder, facts_width(own->type), own->immediate.bits);
    bool dying = slicer_is_dying(cut, node);
    predicated_blocks blocks;
    if (dying && own->opcode == NODE_PHI) {
        cut->failed = cut->failed || !predication_blocks_before(cut->source, own->block, &blocks);
        cut->allowance += MERGE_ALLOWANCE;
        return cut->failed ? translate_input(cut, node)
                           : predicated_value(cut, &blocks, (predication_goal){.phi = node});
    }
    if (!dying && (cut->allowance == 0 || slicer_opcode(cut->function, node) == 0 ||
                   node_effects(cut->function, node) != 0))
        return translate_input(cut, node);
    cut->allowance -= !dying;
    return translate_operation(cut, node);
}

synth_id slicer_translate(slicer *cut, node_id node) {
    synth_id id = map_get(&cut->translations, node);
    if (id != 0)
        return id;
    id = expand(cut, node);
    map_put(cut->memory, &cut->translations, node, id);
    synth_node *made = builder_node(&cut->builder, id);
    if (!synth_is_constant(made) && made->access == SYNTH_HIDDEN && !slicer_is_dying(cut, node) &&
        is_available(cut, node)) {
        made->access = (uint8_t)access_of(cut, node);
        /* A test that only its branch uses would seldom be worth a local. */
        if (made->access == SYNTH_TAKEN &&
            integer_is_comparison(integer_operation_of(made->opcode).kind) &&
            map_get(&cut->lost_uses, node) == 0 && cut->builder.problem.goal_count > 0)
            made->access = SYNTH_HIDDEN;
        while (cut->values.count <= id)
            VECTOR_PUSH(cut->memory, &cut->values, 0);
        cut->values.items[id] = node;
    }
    return id;
}

typedef struct {
    uint32_t operations, known, strangers;
} condition_shape;

static void measure(const slicer *cut, node_id node, uint32_t depth, condition_shape *shape) {
    const graph_node *own = node_at(cut->function, node);
    if (node_is_constant(own))
        return;
    if (map_get(&cut->translations, node) != 0) {
        shape->known++;
    } else if (depth == 0 || slicer_opcode(cut->function, node) == 0 ||
               node_effects(cut->function, node) != 0) {
        shape->strangers++;
    } else {
        shape->operations++;
        for (uint32_t position = 0; position < own->operand_count; position++)
            measure(cut, graph_operand(cut->function, node, position), depth - 1, shape);
    }
}

void slicer_add_conditions(slicer *cut, uint32_t most, bool indirect) {
    const path_condition *condition = facts_conditions(cut->source->facts, cut->block);
    for (uint32_t seen = 0; condition != NULL && seen < CONDITIONS_SEEN && most > 0;
         condition = condition->outer, seen++) {
        node_id tested = graph_resolve(cut->function, condition->value);
        condition_shape shape = {0};
        if (node_at(cut->function, tested)->opcode == NODE_REMOVED || slicer_is_dying(cut, tested))
            continue;
        measure(cut, tested, CONDITION_DEPTH, &shape);
        if (shape.known == 0 || shape.strangers > (indirect ? 1 : 0))
            continue;
        cut->allowance = shape.operations;
        synth_id holds = builder_within(&cut->builder, slicer_translate(cut, tested),
                                        condition->min, condition->max);
        VECTOR_PUSH(cut->memory, &cut->builder.problem.conditions, holds);
        most--;
    }
}

void slicer_add_goal(slicer *cut, synth_id node, uint64_t demanded, bool truth_only) {
    synth_problem *problem = &cut->builder.problem;
    uint64_t all = integer_mask(builder_node(&cut->builder, node)->width);
    problem->goals[problem->goal_count++] =
        (synth_goal){node, truth_only && (demanded & all) == all, demanded & all};
}

/* What it costs today to get a released node to the users that die. */
static code_cost fetch_cost(const slicer *cut, node_id node) {
    uint32_t lost = map_get(&cut->lost_uses, node);
    const graph_node *own = node_at(cut->function, node);
    if (slicer_is_dying(cut, node))
        return synth_use_cost(own->opcode == NODE_PHI ? SYNTH_IN_LOCAL : SYNTH_ON_STACK, lost);
    synth_access access = access_of(cut, node);
    return synth_use_cost(access == SYNTH_TAKEN ? SYNTH_ON_STACK : access, lost);
}

void slicer_price(slicer *cut) {
    if (cut->is_priced)
        return;
    cut->is_priced = true;
    for (uint32_t index = 0; index < cut->released.count; index++) {
        node_id node = cut->released.items[index];
        save(cut, fetch_cost(cut, node), is_available(cut, node) ? 1.0F : 0.5F);
    }
    cut->builder.problem.bound =
        (code_cost){.bytes = cut->bytes, .time = (float)(uint32_t)cut->cycles};
}

slice slicer_finish(slicer *cut) {
    slicer_price(cut);
    synth_id *origins = NULL;
    slice cutout = {.problem = synth_canonicalize(cut->memory, &cut->builder.problem, &origins)};
    cutout.values = ARENA_ARRAY(cut->memory, node_id, cutout.problem.nodes.count);
    for (synth_id id = 1; id < cutout.problem.nodes.count; id++)
        if (origins[id] < cut->values.count)
            cutout.values[id] = cut->values.items[origins[id]];
    return cutout;
}
