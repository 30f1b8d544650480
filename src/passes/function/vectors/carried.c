/* How carried values travel round a vector loop: in scalars, as the lanes of one vector, or as the
 * partial results of a reduction. Only integer operations are reduced, since they are associative
 * and commutative; floats keep their order. */
#include "passes/function/vectors/builder.h"

#include "support/sort.h"

typedef struct {
    builder *build;
    const trip *body;
    uint32_t *uses; /* by value, in vector code */
    value_id *user; /* one of them */
    loop_state state;
} planner;

static void count_use(planner *plan, value_id value, value_id user) {
    plan->uses[value]++;
    plan->user[value] = user;
}

static void count_uses(planner *plan) {
    const trip *body = plan->body;
    for (uint32_t index = 0; index < body->exits.count; index++)
        count_use(plan, body->exits.items[index].test, 0);
    for (uint32_t index = 0; index < body->carried.count; index++)
        count_use(plan, trip_at(body, body->carried.items[index])->next,
                  body->carried.items[index]);
    for (value_id value = body->values.count - 1; value > 0; value--) {
        const trip_value *subject = trip_at(body, value);
        for (uint32_t position = 0; position < 3; position++)
            if (plan->uses[value] != 0 || trip_is_store(subject))
                count_use(plan, subject->parts[position], value);
    }
}

static loop_variable *add_variable(planner *plan, value_type type, draft_id first) {
    draft *code = &plan->build->code;
    loop_variable variable = {.first = first};
    variable.current = draft_variable(code, type, true);
    variable.last = draft_variable(code, type, true);
    VECTOR_PUSH(code->function->scratch, &plan->state.variables, variable);
    return &VECTOR_LAST(&plan->state.variables);
}

typedef struct {
    int64_t first_read;
    value_id value;
} ranked_value;

typedef VECTOR(ranked_value) ranked_values;

static int by_first_read(const void *left, const void *right) {
    const ranked_value *first = left, *second = right;
    if (first->first_read != second->first_read)
        return first->first_read < second->first_read ? -1 : 1;
    return (first->value > second->value) - (first->value < second->value);
}

static void sort_by_first_read(ranked_values *values) {
    if (values->count > 1)
        sort_items(values->items, values->count, sizeof *values->items, by_first_read);
}

/* One variable, and what it stands for. */
typedef struct {
    pack members;
    uint32_t kind;       /* of a reduction; else INTEGER_NONE */
    ranked_values terms; /* that each trip adds to it */
} carrier;

static bool is_reducible(uint32_t kind) {
    return kind == INTEGER_ADD || kind == INTEGER_SUB ||
           (kind >= INTEGER_AND && kind <= INTEGER_XOR) ||
           (kind >= LANE_MIN_S && kind <= LANE_MAX_U);
}

/* A reduction is a chain of one operation from a carried value to its next, with no other uses. */
static bool find_reduction(const planner *plan, value_id carried, carrier *found) {
    uint32_t kind = trip_at(plan->body, plan->user[carried])->kind;
    ranked_values terms = {0};
    for (value_id link = carried; plan->uses[link] == 1 && is_reducible(kind);) {
        if (plan->user[link] == carried) {
            sort_by_first_read(&terms);
            found->kind = kind;
            found->terms = terms;
            return true;
        }
        const trip_value *user = trip_at(plan->body, plan->user[link]);
        value_id term = user->parts[user->parts[0] == link];
        if (user->kind != kind || (kind == INTEGER_SUB && user->parts[0] != link))
            return false;
        VECTOR_PUSH(plan->body->function->scratch, &terms,
                    (ranked_value){trip_at(plan->body, term)->first_read, term});
        link = plan->user[link];
    }
    return false;
}

/* The carried values from `start` on that are computed like that one, as many as fill a vector. */
static pack find_bundle(const planner *plan, uint32_t start) {
    const trip *body = plan->body;
    const trip_value *model = trip_at(body, body->carried.items[start]);
    ranked_values alike = {0};
    for (uint32_t index = start; index < body->carried.count; index++) {
        value_id carried = body->carried.items[index];
        const trip_value *other = trip_at(body, carried), *next = trip_at(body, other->next);
        if (plan->state.last[carried] == 0 && !other->is_linear && other->type == model->type &&
            next->shape == trip_at(body, model->next)->shape)
            VECTOR_PUSH(body->function->scratch, &alike, (ranked_value){next->first_read, carried});
    }
    sort_by_first_read(&alike);
    pack members = {0};
    for (; members.count < alike.count && members.count < VECTOR_BITS / trip_width(model);
         members.count++)
        members.lanes[members.count].value = (uint16_t)alike.items[members.count].value;
    return members;
}

static void start_bundle(planner *plan, const pack *members) {
    builder *build = plan->build;
    const trip_value *model = trip_at(plan->body, members->lanes[0].value);
    draft_id firsts[VECTOR_BYTES];
    for (uint32_t index = 0; index < members->count; index++)
        firsts[index] = build->first[members->lanes[index].value];
    const loop_variable *variable =
        add_variable(plan, TYPE_V128,
                     vector_of_scalars(&build->code, trip_width(model), firsts, members->count));
    remember_vector(build, members, trip_width(model), variable->current);
    for (uint32_t index = 0; index < members->count; index++) {
        value_id member = members->lanes[index].value;
        build->current[member] =
            vector_extract(&build->code, model->type, variable->current, index);
        plan->state.last[member] = vector_extract(&build->code, model->type, variable->last, index);
    }
}

static uint32_t among_terms(uint32_t kind) {
    return kind == INTEGER_SUB ? INTEGER_ADD : kind;
}

/* The first value goes into the first lane. Into the others too, if twice is the same as once. */
static void start_reduction(planner *plan, value_id carried, uint32_t kind) {
    draft *code = &plan->build->code;
    value_type type = trip_at(plan->body, carried)->type;
    uint32_t width = facts_width(type);
    draft_id zero = draft_constant(code, type, 0);
    draft_id firsts[] = {plan->build->first[carried], zero, zero, zero};
    bool is_idempotent = kind != INTEGER_ADD && kind != INTEGER_SUB && kind != INTEGER_XOR;
    draft_id total = add_variable(plan, TYPE_V128,
                                  vector_of_scalars(code, width, firsts,
                                                    is_idempotent ? 1 : VECTOR_BITS / width))
                         ->last;
    for (uint32_t bytes = VECTOR_BYTES / 2; bytes >= width / 8; bytes /= 2) {
        uint8_t picks[VECTOR_BYTES];
        for (uint32_t byte = 0; byte < VECTOR_BYTES; byte++)
            picks[byte] = (uint8_t)(byte ^ bytes);
        total = vector_binary(code, among_terms(kind), width, total,
                              draft_shuffle(code, total, total, picks));
    }
    plan->state.last[carried] = vector_extract(code, type, total, 0);
}

static carrier start_carrier(planner *plan, uint32_t index) {
    builder *build = plan->build;
    value_id carried = plan->body->carried.items[index];
    const trip_value *subject = trip_at(plan->body, carried);
    carrier made = {.members = pack_across_trips(build, carried, 0, 1)};
    pack bundle = build->order == IN_MEMORY_ORDER && !subject->is_linear ? find_bundle(plan, index)
                                                                         : made.members;
    if (bundle.count > 1) {
        made.members = bundle;
        start_bundle(plan, &bundle);
    } else if (!subject->is_linear && find_reduction(plan, carried, &made)) {
        start_reduction(plan, carried, made.kind);
    } else {
        const loop_variable *variable = add_variable(plan, subject->type, build->first[carried]);
        build->current[carried] = variable->current;
        plan->state.last[carried] = variable->last;
    }
    return made;
}

/* The narrowest lanes in which to compute the terms of a sum, if they fill whole vectors. */
static uint32_t width_of_terms(const planner *plan, const carrier *sum, bool is_signed) {
    uint32_t full = trip_width(trip_at(plan->body, sum->members.lanes[0].value));
    uint32_t width = sum->kind <= INTEGER_SUB && full == 32 ? 8 : full;
    for (; width < full; width *= 2) {
        bool suits = sum->terms.count * plan->build->trips % (VECTOR_BITS / width) == 0;
        for (uint32_t index = 0; index < sum->terms.count; index++)
            suits &= range_fits(trip_at(plan->body, sum->terms.items[index].value)->facts.range,
                                width, is_signed);
        if (suits)
            break;
    }
    return width;
}

/* The terms are combined first, so that only one operation waits for the trip before. */
static draft_id next_of_reduction(planner *plan, const carrier *sum, draft_id total) {
    builder *build = plan->build;
    uint32_t full = trip_width(trip_at(plan->body, sum->members.lanes[0].value));
    bool is_signed = width_of_terms(plan, sum, true) < width_of_terms(plan, sum, false);
    uint32_t width = width_of_terms(plan, sum, is_signed), count = sum->terms.count;
    pack terms = {0};
    draft_id added = 0;
    for (uint32_t index = 0; index < count * build->trips; index++) {
        bool is_in_order = build->order == IN_MEMORY_ORDER;
        uint32_t term = is_in_order ? index % count : index / build->trips;
        terms.lanes[terms.count++] = lane_of(build, sum->terms.items[term].value,
                                             is_in_order ? index / count : index % build->trips);
        if (terms.count < VECTOR_BITS / width)
            continue;
        draft_id vector = build_vector(build, &terms, width);
        for (uint32_t wider = width * 2; wider <= full; wider *= 2)
            vector = vector_unary(&build->code, is_signed ? LANE_PAIRWISE_S : LANE_PAIRWISE_U,
                                  wider, vector);
        added = added == 0
                    ? vector
                    : vector_binary(&build->code, among_terms(sum->kind), full, added, vector);
        terms.count = 0;
    }
    build->has_failed |= terms.count != 0;
    return added == 0 ? total : vector_binary(&build->code, sum->kind, full, total, added);
}

static draft_id next_of(planner *plan, const carrier *made, draft_id current) {
    builder *build = plan->build;
    if (made->kind != INTEGER_NONE)
        return next_of_reduction(plan, made, current);
    pack nexts = made->members;
    for (uint32_t index = 0; index < nexts.count; index++)
        nexts.lanes[index] = lane_of(build, made->members.lanes[index].value, build->trips);
    return nexts.count == 1
               ? build_scalar(build, nexts.lanes[0])
               : build_vector(build, &nexts, trip_width(trip_at(plan->body, nexts.lanes[0].value)));
}

loop_state build_carried(builder *build) {
    const trip *body = build->body;
    arena *memory = body->function->scratch;
    planner plan = {.build = build,
                    .body = body,
                    .uses = ARENA_ARRAY(memory, uint32_t, body->values.count),
                    .user = ARENA_ARRAY(memory, value_id, body->values.count),
                    .state = {.last = ARENA_ARRAY(memory, draft_id, body->values.count)}};
    count_uses(&plan);
    VECTOR(carrier) carriers = {0};
    for (uint32_t index = 0; index < body->carried.count; index++)
        while (plan.state.last[body->carried.items[index]] == 0)
            VECTOR_PUSH(memory, &carriers, start_carrier(&plan, index));
    for (uint32_t index = 0; index < carriers.count; index++) {
        loop_variable *variable = &plan.state.variables.items[index];
        variable->next = next_of(&plan, &carriers.items[index], variable->current);
    }
    return plan.state;
}
