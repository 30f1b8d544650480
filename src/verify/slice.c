/* A slice takes the terms in which the two sides differ, some of what they share, and the facts and
 * lemmas that touch those. Variables are named in the order of their discovery, so slices of one
 * shape are one term and are solved once. */
#include "verify/slice.h"

#include "solver/floats.h"
#include "verify/names.h"

enum { DENSE_FACTOR_RUNS = 8, BOUNDED_LIMIT = 12, FACT_DEPTH = 3, FACT_VISIT_LIMIT = 150 };

static slice_mark *mark_of(slice *cut, term value) {
    query_context *queries = cut->queries;
    while (queries->marks.count <= value)
        VECTOR_PUSH(cut->terms->memory, &queries->marks, (slice_mark){0});
    return &queries->marks.items[value];
}

static bool is_member(slice *cut, term value) {
    return mark_of(cut, value)->stamp == cut->queries->stamp;
}

static slice_mark *add_member(slice *cut, term value) {
    if (!is_member(cut, value)) {
        *mark_of(cut, value) = (slice_mark){.stamp = cut->queries->stamp};
        VECTOR_PUSH(cut->terms->memory, &cut->queries->members, value);
    }
    return mark_of(cut, value);
}

static bool has_room(const slice *cut) {
    return cut->queries->members.count < cut->level->size;
}

/* Lemmas say what matters about stores. */
static bool can_open(const term_node *node) {
    return node->kind > TERM_VARIABLE && !is_named(node, NAME_STORE);
}

/* Connectives, extensions and operations with a constant do not count as depth. */
static bool is_light(const term_table *terms, const term_node *node) {
    if (node->kind == TERM_APPLY)
        return false;
    return (node->width == 1 && node->kind < TERM_EQ) ||
           (node->kind != TERM_ITE && term_is_constant(terms, node->operands[1]));
}

bool term_is_costly(const term_table *terms, const term_node *node) {
    const term_node *right = term_at(terms, node->operands[1]);
    bool is_dense = __builtin_popcountll(right->bits ^ right->bits >> 1) > DENSE_FACTOR_RUNS;
    return node->kind >= TERM_MUL && node->kind <= TERM_REM_S &&
           (right->kind != TERM_CONSTANT || is_dense);
}

static bool is_opaque(const slice *cut, const term_node *node) {
    return node->kind == TERM_APPLY && !(cut->level->floats && term_float_opcode(node) != 0);
}

static void include(slice *cut, term value, unsigned depth) {
    term_node node = *term_at(cut->terms, value);
    if (node.kind == TERM_CONSTANT)
        return;
    slice_mark *mark = add_member(cut, value);
    if (mark->depth >= depth || !can_open(&node) || !has_room(cut) ||
        (is_opaque(cut, &node) && (depth < 2 || !cut->level->histories)) ||
        (term_is_costly(cut->terms, &node) && !cut->level->bytes))
        return;
    mark->depth = (uint8_t)depth;
    mark->is_open = true;
    bool is_free = depth == UINT8_MAX || is_light(cut->terms, &node);
    for (unsigned index = 0; index < 3; index++) {
        bool is_version = index == 0 && is_named(&node, NAME_LOAD);
        include(cut, node.operands[index], is_version ? 0 : depth - !is_free);
    }
}

static void reach(slice *cut, term value, uint8_t sides) {
    if (term_is_constant(cut->terms, value))
        return;
    if (!is_member(cut, value))
        heap_push(cut->terms->memory, &cut->queries->heap, ~(uint64_t)value);
    add_member(cut, value)->sides |= sides;
}

/* Users come before their operands, so a term's sides are final by the time that it is taken. */
static void include_difference(slice *cut, term left, term right) {
    query_context *queries = cut->queries;
    reach(cut, left, LEFT);
    reach(cut, right, RIGHT);
    while (queries->heap.count > 0 && has_room(cut)) {
        term value = (term)~heap_pop(&queries->heap);
        term_node node = *term_at(cut->terms, value);
        uint8_t sides = mark_of(cut, value)->sides;
        if (sides == BOTH || !can_open(&node))
            continue;
        mark_of(cut, value)->is_open = true;
        for (unsigned index = 0; index < 3; index++) {
            if (index == 0 && is_named(&node, NAME_LOAD))
                add_member(cut, node.operands[0]);
            else
                reach(cut, node.operands[index], sides);
        }
    }
    queries->heap.count = 0;
    for (uint32_t place = 0, count = queries->members.count; place < count; place++)
        if (mark_of(cut, queries->members.items[place])->sides == BOTH)
            include(cut, queries->members.items[place], cut->level->depth);
}

/* a - b == 0 is kept as a == b, which hides that it speaks of a term that the slice cuts off. */
static term cut_difference(slice *cut, const term_node *equality) {
    for (unsigned first = 0; first < 2 && cut->queries->has_unrolled; first++) {
        term difference = term_binary(cut->terms, TERM_SUB, equality->operands[first],
                                      equality->operands[!first]);
        if (is_member(cut, difference) && !mark_of(cut, difference)->is_open)
            return difference;
    }
    return TERM_NONE;
}

/* Opens a term down to the members that it mentions, and says whether there were any. */
static bool connect(slice *cut, term value, unsigned depth) {
    term_node node = *term_at(cut->terms, value);
    if (node.kind == TERM_CONSTANT || is_named(&node, NAME_MEMORY_SIZE))
        return false;
    if (is_member(cut, value))
        return true;
    if (depth == 0 || node.kind <= TERM_APPLY || cut->visits == 0)
        return false;
    cut->visits--;
    cut->queries->steps++;
    bool is_free = is_light(cut->terms, &node) || (node.width == 1 && node.kind == TERM_ITE);
    bool touches = node.kind == TERM_EQ && cut_difference(cut, &node) != TERM_NONE;
    for (unsigned index = 0; index < 3; index++)
        touches |= connect(cut, node.operands[index], depth - !is_free);
    if (!touches)
        return false;
    add_member(cut, value)->is_open = true;
    for (unsigned index = 0; index < 3; index++) {
        bool is_aside = term_width(cut->terms, node.operands[index]) == 1 && cut->level->depth < 3;
        include(cut, node.operands[index], is_aside ? 0 : (cut->level->depth + 1U) / 2);
    }
    return true;
}

static void assume(slice *cut, term literal) {
    if (literal == TERM_TRUE || add_member(cut, literal)->is_assumed)
        return;
    mark_of(cut, literal)->is_assumed = true;
    VECTOR_PUSH(cut->terms->memory, &cut->queries->assumed, literal);
}

static bool mentions_only_members(slice *cut, term value, unsigned depth) {
    term_node node = *term_at(cut->terms, value);
    if (node.kind == TERM_CONSTANT || is_named(&node, NAME_MEMORY_SIZE) || is_member(cut, value))
        return true;
    if (node.kind == TERM_EQ && cut_difference(cut, &node) != TERM_NONE)
        return true;
    bool only = depth > 0 && node.kind > TERM_APPLY;
    for (unsigned index = 0; only && index < 3; index++)
        only = mentions_only_members(cut, node.operands[index], depth - 1);
    return only;
}

static void consider_fact(slice *cut, term literal) {
    if (cut->level->is_closed && !mentions_only_members(cut, literal, 2 * FACT_DEPTH))
        return;
    cut->visits = FACT_VISIT_LIMIT * (cut->level->rounds);
    if (has_room(cut) && connect(cut, literal, FACT_DEPTH + cut->level->depth / 2U))
        assume(cut, literal);
}

/* A lemma is opened down to the loads that it speaks of, whose own lemmas may follow. */
static void open_lemma(slice *cut, term part, term load) {
    term_node node = *term_at(cut->terms, part);
    if (node.kind == TERM_CONSTANT || (is_member(cut, part) && mark_of(cut, part)->is_open))
        return;
    if (part < load && node.width > 1 && !is_named(&node, NAME_LOAD)) {
        include(cut, part, 1);
        return;
    }
    add_member(cut, part)->is_open = can_open(&node) && has_room(cut);
    for (unsigned index = 0; index < 3 && mark_of(cut, part)->is_open; index++) {
        if (!is_named(&node, NAME_LOAD))
            open_lemma(cut, node.operands[index], load);
        else
            include(cut, node.operands[index], index);
    }
}

static void add_lemma(slice *cut, term lemma, term load) {
    open_lemma(cut, lemma, load);
    assume(cut, lemma);
}

static void expand_member(slice *cut, term value) {
    query_context *queries = cut->queries;
    term_node node = *term_at(cut->terms, value);
    const fact *known = path_facts_about(queries->paths, cut->path, value);
    for (uint32_t seen = 0; known != NULL && seen < cut->level->facts / 4; seen++) {
        if (is_named(&node, NAME_MEMORY_SIZE)) {
            include(cut, known->literal, 1);
            assume(cut, known->literal);
        } else if (known->valid.base == TERM_NONE || cut->is_about_bounds || cut->level->bytes) {
            consider_fact(cut, known->literal);
        }
        known = known->earlier;
    }
    if (!is_named(&node, NAME_LOAD) || !has_room(cut))
        return;
    /* A load that both sides share is rarely worth looking into. */
    bool differs = mark_of(cut, value)->sides != BOTH && mark_of(cut, value)->is_open;
    if (cut->level->histories && (differs || cut->level->bytes))
        add_lemma(cut, storage_history_lemma(queries->model, value), value);
    if (cut->level->bytes && differs)
        add_lemma(cut, storage_bytes_lemma(queries->model, value), value);
}

static void add_facts(slice *cut) {
    const fact *known = cut->path;
    for (uint32_t seen = 0; known != NULL && seen < 8 * cut->level->facts; seen++) {
        if (known->valid.base == TERM_NONE) {
            consider_fact(cut, known->literal);
            seen += 7;
        }
        known = known->parent;
    }
    index_vector *members = &cut->queries->members;
    for (uint32_t end = members->count; cut->expanded < end; cut->expanded++)
        expand_member(cut, members->items[cut->expanded]);
}

static term cut_variable(slice *cut, term value) {
    term_table *terms = cut->terms;
    term_node node = *term_at(terms, value);
    uint64_t mask = term_mask(node.width);
    bool is_bounded = cut->level->rounds > 0 && node.width > 1 && cut->names < BOUNDED_LIMIT &&
                      !is_named(&node, NAME_MEMORY_SIZE);
    arc numbers = is_bounded ? ranges_find(cut->ranges, value) : arc_everything(mask);
    uint64_t largest = arc_hull(numbers).max;
    uint64_t unknown = ~(node.zeros | node.ones) & (UINT64_MAX >> __builtin_clzll(largest | 1));
    term image = term_variable(terms, node.width, make_name(NAME_CUT, cut->names++));
    if ((unknown & mask) != mask)
        image = term_with_constant(terms, TERM_AND, image, unknown);
    if (node.ones != 0)
        image = term_with_constant(terms, TERM_OR, image, node.ones);
    const term_node *made = term_at(terms, image);
    if (!arc_includes(numbers, arc_between(made->ones, ~made->zeros, mask)))
        cut->in_range = term_and(terms, cut->in_range, arc_condition(terms, image, numbers));
    return image;
}

/* Spells out the quotients 0, 1 and 2 and leaves the rest unknown, which spares the solver a
 * divider. */
static term remainder_by_cases(slice *cut, term value, const term_node *remainder) {
    term_table *terms = cut->terms;
    term divisor = remainder->operands[1];
    term rests[3] = {remainder->operands[0]};
    for (unsigned quotient = 1; quotient < ARRAY_LENGTH(rests); quotient++)
        rests[quotient] = term_binary(terms, TERM_SUB, rests[quotient - 1], divisor);
    term result = cut_variable(cut, value);
    for (unsigned quotient = ARRAY_LENGTH(rests); quotient-- > 0;)
        result = term_ite(terms, term_binary(terms, TERM_LT_U, rests[quotient], divisor),
                          rests[quotient], result);
    return result;
}

/* Recursion is bounded by the size of a slice. */
static term image_of(slice *cut, term value) {
    if (term_is_constant(cut->terms, value))
        return value;
    slice_mark mark = *add_member(cut, value);
    if (mark.image != TERM_NONE)
        return mark.image;
    term_node node = *term_at(cut->terms, value);
    term image = TERM_NONE;
    term difference = mark.is_open && node.kind == TERM_EQ ? cut_difference(cut, &node) : TERM_NONE;
    if (difference != TERM_NONE) {
        image = term_with_constant(cut->terms, TERM_EQ, image_of(cut, difference), 0);
    } else if (mark.is_open && !is_opaque(cut, &node)) {
        for (unsigned index = 0; index < 3; index++)
            node.operands[index] = image_of(cut, node.operands[index]);
        bool approximates =
            node.kind == TERM_REM_U && term_is_costly(cut->terms, &node) && !cut->level->remainders;
        image = approximates ? remainder_by_cases(cut, value, &node)
                             : term_rebuild(cut->terms, value, node.operands);
        if (float_is_arithmetic(float_kind_of(term_float_opcode(&node))))
            image = term_choose_nan(cut->terms, image,
                                    term_variable(cut->terms, node.width, make_name(NAME_NAN, 0)));
    } else {
        image = cut_variable(cut, value);
    }
    if (mark.is_open && is_opaque(cut, &node))
        VECTOR_PUSH(cut->terms->memory, &cut->queries->applications, value);
    mark_of(cut, value)->image = image;
    return image;
}

bool terms_are_alike(const term_table *terms, const term_node *first, const term_node *second) {
    bool alike = first->kind == second->kind && first->kind > TERM_VARIABLE &&
                 first->bits == second->bits && first->width == second->width;
    for (unsigned index = 0; index < 3; index++)
        alike &=
            term_width(terms, first->operands[index]) == term_width(terms, second->operands[index]);
    return alike;
}

/* Equal operands give equal results. TERM_TRUE where that says nothing of use. */
static term congruence_lemma(slice *cut, term left, term right) {
    term_table *terms = cut->terms;
    term_node first = *term_at(terms, left);
    term_node second = *term_at(terms, right);
    uint8_t sides = mark_of(cut, left)->sides;
    if (!terms_are_alike(terms, &first, &second) ||
        (is_named(&first, NAME_LOAD) && first.operands[0] != second.operands[0]) ||
        (!cut->level->bytes && (sides ^ mark_of(cut, right)->sides) != BOTH))
        return TERM_TRUE;
    term same = TERM_TRUE;
    for (unsigned index = 0; index < 3 && same != TERM_FALSE; index++) {
        if (first.operands[index] == second.operands[index])
            continue;
        if (term_equal(terms, first.operands[index], second.operands[index]) == TERM_FALSE)
            return TERM_TRUE;
        term operand = image_of(cut, first.operands[index]);
        same = term_and(terms, same,
                        term_equal(terms, operand, image_of(cut, second.operands[index])));
    }
    term result = image_of(cut, left);
    term agrees = term_equal(terms, result, image_of(cut, right));
    return term_or(terms, term_not(terms, same), agrees);
}

/* Applications become variables too, which lets the quicker ways of solving work. */
static term add_congruences(slice *cut, term condition) {
    const index_vector *applications = &cut->queries->applications;
    uint32_t room = cut->level->size / 16;
    for (uint32_t second = 1; second < applications->count && room > 0; second++) {
        for (uint32_t first = 0; first < second && room > 0; first++) {
            term lemma =
                congruence_lemma(cut, applications->items[first], applications->items[second]);
            room -= lemma != TERM_TRUE;
            condition = term_and(cut->terms, condition, lemma);
        }
    }
    return condition;
}

/* Facts are often about the very operands of a claim, and then what is below them only hinders. */
static unsigned claim_depth(const slice_level *level) {
    if (level->depth == UINT8_MAX)
        return UINT8_MAX;
    return level->depth == 0 && level->rounds > 0 ? 1 : level->depth + 2U;
}

term slice_refutation(slice *cut, term claim, term left, term right) {
    query_context *queries = cut->queries;
    queries->stamp++;
    queries->members.count = queries->assumed.count = queries->applications.count = 0;
    bool compares = !term_is_constant(cut->terms, left) && !term_is_constant(cut->terms, right);
    if (compares) {
        include_difference(cut, left, right);
        cut->visits = cut->level->size;
    }
    if (!compares || !connect(cut, claim, UINT8_MAX))
        include(cut, claim, claim_depth(cut->level));
    for (uint32_t place = 0; place < queries->members.count; place++)
        cut->is_about_bounds |=
            is_named(term_at(cut->terms, queries->members.items[place]), NAME_MEMORY_SIZE);
    for (unsigned round = 0; round < cut->level->rounds; round++)
        add_facts(cut);
    term condition = term_not(cut->terms, image_of(cut, claim));
    for (uint32_t place = 0; place < queries->assumed.count; place++)
        condition = term_and(cut->terms, condition, image_of(cut, queries->assumed.items[place]));
    queries->steps += 4 * (uint64_t)queries->members.count;
    condition = add_congruences(cut, condition);
    return term_and(cut->terms, condition, cut->in_range);
}
