/* A variant keeps the numbering of its group's expressions, so the instances' values still fit. */
#include "cli/mine/variant.h"

#include <string.h>

typedef struct {
    arena *memory;
    const rule_skeleton *instances;
    uint32_t count;
    rule shape;
    index_vector fixed; /* the constants that became numbers */
} reducer;

static bool is_pattern_constant(const rule *shape, expression_id part) {
    const rule_expression *item = rule_at(shape, part);
    return item->kind == RULE_CONSTANT && item->matched && part != shape->demanded;
}

static uint64_t value_in(const reducer *work, uint32_t instance, expression_id part) {
    return work->instances[instance].values.inputs[part];
}

/* Whether the first is the second times `factor` in every instance. */
static bool is_tied(const reducer *work, expression_id first, expression_id second,
                    uint64_t factor) {
    uint32_t type = rule_at(&work->shape, first)->type;
    uint64_t mask = integer_mask(work->instances[0].values.widths.of[type]);
    for (uint32_t i = 0; i < work->count; i++)
        if (value_in(work, i, first) != (value_in(work, i, second) * factor & mask))
            return false;
    return type == rule_at(&work->shape, second)->type;
}

/* An earlier constant of which it is that multiple, or 0. */
static expression_id find_twin(const reducer *work, expression_id constant, uint64_t factor) {
    for (expression_id twin = 1; twin < constant; twin++)
        if (is_pattern_constant(&work->shape, twin) && is_tied(work, constant, twin, factor))
            return twin;
    return 0;
}

static void make_literal(reducer *work, expression_id part) {
    rule_expression *item = &work->shape.expressions.items[part];
    item->kind = RULE_LITERAL;
    item->bits = value_in(work, 0, part);
}

static void join_with_earlier(reducer *work, expression_id constant) {
    rule_expression *items = work->shape.expressions.items;
    expression_id twin = find_twin(work, constant, 1);
    expression_id opposite = find_twin(work, constant, UINT64_MAX);
    if (twin != 0) {
        make_literal(work, constant);
        for (expression_id user = constant; user < work->shape.expressions.count; user++)
            for (uint32_t i = 0; i < 3; i++)
                if (items[user].operands[i] == constant)
                    items[user].operands[i] = twin;
    } else if (opposite != 0) {
        items[constant].kind = RULE_NEG;
        items[constant].operands[0] = opposite;
    }
}

static void reduce_constants(reducer *work, specialization given_up) {
    uint32_t bit = 1;
    for (expression_id part = 1; part <= work->shape.pattern; part++) {
        if (!is_pattern_constant(&work->shape, part))
            continue;
        if ((given_up.fixed_constants & bit) != 0) {
            make_literal(work, part);
            VECTOR_PUSH(work->memory, &work->fixed, part);
        } else if (given_up.joins) {
            join_with_earlier(work, part);
        }
        bit <<= 1;
    }
}

static bool has_unknowns(const rule *shape, specialization given_up) {
    for (expression_id part = 1; part < shape->expressions.count; part++)
        if (skeleton_is_fact(shape, part) ? !given_up.fixes_facts
                                          : is_pattern_constant(shape, part))
            return true;
    return false;
}

static bool fits(const reducer *work, uint32_t instance) {
    for (uint32_t i = 0; i < work->fixed.count; i++)
        if (value_in(work, instance, work->fixed.items[i]) !=
            value_in(work, 0, work->fixed.items[i]))
            return false;
    return true;
}

static rule_skeleton reshape(const reducer *work, const rule_skeleton *instance) {
    rule_skeleton made = {work->shape, example_allocate(work->memory, &work->shape)};
    made.values.widths = instance->values.widths;
    memcpy(made.values.inputs, instance->values.inputs,
           instance->shape.expressions.count * sizeof(uint64_t));
    return made;
}

group_variant variant_create(arena *memory, const rule_skeleton *instances, uint32_t count,
                             specialization given_up) {
    reducer work = {memory, instances, count, rule_copy(memory, &instances[0].shape), {0}};
    reduce_constants(&work, given_up);
    group_variant made = {.fixed_count = work.fixed.count,
                          .has_unknowns = has_unknowns(&work.shape, given_up)};
    if (given_up.fixes_facts)
        work.shape.assumption = skeleton_require_facts(memory, &work.shape, &instances[0]);
    for (uint32_t i = 0; i < count; i++) {
        if (!fits(&work, i))
            continue;
        VECTOR_PUSH(memory, &made.instances, reshape(&work, &instances[i]));
        VECTOR_PUSH(memory, &made.origins, i);
    }
    return made;
}

uint32_t variant_all_constants(const rule_skeleton *instance) {
    return variant_steady_constants(instance, 1);
}

uint32_t variant_steady_constants(const rule_skeleton *instances, uint32_t count) {
    uint32_t steady = 0;
    uint32_t bit = 1;
    for (expression_id part = 1; part <= instances[0].shape.pattern; part++) {
        if (!is_pattern_constant(&instances[0].shape, part))
            continue;
        uint32_t same = 1;
        while (same < count &&
               instances[same].values.inputs[part] == instances[0].values.inputs[part])
            same++;
        steady |= same == count ? bit : 0;
        bit <<= 1;
    }
    return steady;
}

rule_skeleton variant_loosen_facts(inference_tools *tools, const rule_skeleton *instance) {
    reducer work = {.memory = tools->memory, .shape = instance->shape};
    rule_skeleton made = reshape(&work, instance);
    example_set set = {.tools = tools, .subject = &made.shape};
    uint64_t *values = made.values.inputs;
    for (uint64_t bit = 1; bit != 0; bit <<= 1) {
        for (expression_id part = 1; part < made.shape.expressions.count; part++) {
            uint64_t before = values[part];
            uint64_t usable =
                bit & integer_mask(made.values.widths.of[rule_at(&made.shape, part)->type]);
            if (skeleton_is_fact(&made.shape, part) &&
                !skeleton_is_bound(rule_at(&made.shape, part)->kind))
                values[part] = part == made.shape.demanded ? before | usable : before & ~usable;
            if (values[part] != before && example_classify(&set, &made.values) != EXAMPLE_POSITIVE)
                values[part] = before;
        }
    }
    return made;
}
