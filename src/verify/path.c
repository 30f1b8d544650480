/* Keeps, for the current path, each condition's truth and each value's unsigned range. */
#include "verify/path.h"

enum { LOOK_DEPTH = 5 };

static bool has_constant(const term_table *terms, const term_node *node, term_kind kind) {
    return node->kind == kind && term_is_constant(terms, node->operands[1]);
}

term split_constant(const term_table *terms, term value, uint64_t *constant) {
    const term_node *node = term_at(terms, value);
    bool adds = has_constant(terms, node, TERM_ADD);
    *constant = adds ? term_at(terms, node->operands[1])->bits : 0;
    return adds ? node->operands[0] : value;
}

static term atom_of(const term_table *terms, term literal) {
    const term_node *node = term_at(terms, literal);
    return node->kind == TERM_XOR && node->operands[1] == TERM_TRUE ? node->operands[0] : literal;
}

term_node comparison_in(term_table *terms, term condition, bool *outcome) {
    term atom = atom_of(terms, condition);
    *outcome ^= atom != condition;
    term_node node = *term_at(terms, atom);
    unsigned width = term_width(terms, node.operands[0]);
    if (node.kind != TERM_EXTRACT || node.bits != width - 1)
        return node;
    return (term_node){.kind = TERM_LT_S,
                       .width = 1,
                       .operands = {node.operands[0], term_constant(terms, width, 0)}};
}

static term_facts *entry(path_index *index, term value) {
    while (index->by_term.count <= value)
        VECTOR_PUSH(index->terms->memory, &index->by_term, (term_facts){0});
    return &index->by_term.items[value];
}

static void record(path_index *index, const fact *known, bool holds) {
    term atom = atom_of(index->terms, known->literal);
    term truth = atom == known->literal ? TERM_TRUE : TERM_FALSE;
    if (known->literal != TERM_FALSE)
        entry(index, atom)->truth = holds ? truth : TERM_NONE;
    if (known->subject != TERM_NONE)
        entry(index, known->subject)->newest = holds ? known : known->earlier;
}

const fact *path_common(const fact *first, const fact *second) {
    while (first != second) {
        if (first == NULL || second == NULL)
            return NULL;
        if (first->depth >= second->depth)
            first = first->parent;
        else
            second = second->parent;
    }
    return first;
}

static void move_to(path_index *index, const fact *path) {
    if (index->current == path)
        return;
    const fact *common = path_common(index->current, path);
    for (const fact *old = index->current; old != common; old = old->parent)
        record(index, old, false);
    for (const fact *added = path; added != common; added = added->parent)
        VECTOR_PUSH(index->terms->memory, &index->pending, added);
    while (index->pending.count > 0)
        record(index, VECTOR_POP(&index->pending), true);
    index->current = path;
}

const fact *path_facts_about(path_index *index, const fact *path, term subject) {
    move_to(index, path);
    return entry(index, subject)->newest;
}

static interval intersect(interval first, interval second) {
    return (interval){first.min > second.min ? first.min : second.min,
                      first.max < second.max ? first.max : second.max};
}

static arc arc_of(path_index *index, term value) {
    const term_node *node = term_at(index->terms, value);
    uint64_t mask = term_mask(node->width);
    arc numbers = arc_between(node->ones, ~node->zeros, mask);
    const term_facts *known = entry(index, value);
    if (known->truth != TERM_NONE)
        return arc_between(known->truth == TERM_TRUE, known->truth == TERM_TRUE, mask);
    return known->newest != NULL ? arc_meet(known->newest->numbers, numbers) : numbers;
}

/* The value, less any constant added to it, of which a condition that compares with a constant says
 * that it lies in `*allowed`; or TERM_NONE. */
static term bounded_by(term_table *terms, term condition, arc *allowed) {
    bool outcome = true;
    term_node node = comparison_in(terms, condition, &outcome);
    if (node.kind < TERM_EQ || node.kind > TERM_LT_S || !term_is_constant(terms, node.operands[1]))
        return TERM_NONE;
    const term_node *limit = term_at(terms, node.operands[1]);
    arc limits = arc_between(limit->bits, limit->bits, term_mask(limit->width));
    uint64_t added = 0;
    term subject = split_constant(terms, node.operands[0], &added);
    *allowed = arc_moved(arc_compared(node.kind, outcome, true, limits), -added);
    return subject;
}

static term reduce(path_index *index, term condition, unsigned depth);

static interval range_of(path_index *index, term value, unsigned depth) {
    term_node node = *term_at(index->terms, value);
    uint64_t mask = term_mask(node.width);
    interval range = {node.ones, ~node.zeros & mask};
    if (node.kind == TERM_CONSTANT)
        return range;
    const term_facts *known = entry(index, value);
    if (known->truth != TERM_NONE)
        return (interval){known->truth == TERM_TRUE, known->truth == TERM_TRUE};
    if (known->newest != NULL)
        range = intersect(range, known->newest->range);
    if (depth == 0)
        return range;
    if (node.kind == TERM_ZERO_EXTEND)
        return intersect(range, range_of(index, node.operands[0], depth - 1));
    if (has_constant(index->terms, &node, TERM_ADD)) {
        uint64_t added = term_at(index->terms, node.operands[1])->bits;
        interval inner = range_of(index, node.operands[0], depth - 1);
        interval moved = {(inner.min + added) & mask, (inner.max + added) & mask};
        range = intersect(range, arc_hull(arc_moved(arc_of(index, node.operands[0]), added)));
        return inner.min <= inner.max && moved.min <= moved.max ? intersect(range, moved) : range;
    }
    uint64_t unknown = mask & ~(node.zeros | node.ones);
    if (node.width > 1 && (unknown & (unknown - 1)) == 0) {
        term bit = term_extract(index->terms, value, (unsigned)__builtin_ctzll(unknown), 1);
        term truth = reduce(index, bit, 1);
        if (truth == TERM_TRUE || truth == TERM_FALSE)
            return truth == TERM_TRUE ? (interval){node.ones | unknown, node.ones | unknown}
                                      : (interval){node.ones, node.ones};
    }
    term chosen = node.kind == TERM_ITE ? reduce(index, node.operands[0], depth - 1) : TERM_NONE;
    if (chosen == TERM_TRUE || chosen == TERM_FALSE)
        return intersect(range,
                         range_of(index, node.operands[chosen == TERM_TRUE ? 1 : 2], depth - 1));
    return range;
}

static term compare_ranges(path_index *index, term condition, unsigned depth) {
    term_node node = *term_at(index->terms, condition);
    interval left = range_of(index, node.operands[0], depth);
    interval right = range_of(index, node.operands[1], depth);
    unsigned width = term_width(index->terms, node.operands[0]);
    if (left.min == left.max && right.min == right.max) {
        term first = term_constant(index->terms, width, left.min);
        return term_binary(index->terms, node.kind, first,
                           term_constant(index->terms, width, right.min));
    }
    if (node.kind == TERM_EQ)
        return left.max < right.min || right.max < left.min ? TERM_FALSE : condition;
    if (node.kind == TERM_LT_S && (left.max | right.max) > term_mask(width) / 2)
        return condition;
    if (left.max < right.min)
        return TERM_TRUE;
    return left.min >= right.max ? TERM_FALSE : condition;
}

static term reduce(path_index *index, term condition, unsigned depth) {
    term truth = entry(index, condition)->truth;
    if (truth != TERM_NONE || depth == 0)
        return truth != TERM_NONE ? truth : condition;
    term_node node = *term_at(index->terms, condition);
    arc allowed;
    term subject = bounded_by(index->terms, condition, &allowed);
    if (subject != TERM_NONE && entry(index, subject)->newest != NULL) {
        arc numbers = arc_of(index, subject);
        if (!arcs_overlap(numbers, allowed))
            return TERM_FALSE;
        if (allowed.span > 0 && arc_includes(allowed, numbers))
            return TERM_TRUE;
    }
    if (node.kind == TERM_EQ || node.kind == TERM_LT_U || node.kind == TERM_LT_S)
        return compare_ranges(index, condition, depth - 1);
    if (node.kind != TERM_AND && node.kind != TERM_XOR && node.kind != TERM_ITE)
        return condition;
    term operands[3] = {TERM_NONE, TERM_NONE, TERM_NONE};
    bool changed = false;
    for (unsigned place = 0; place < 3 && node.operands[place] != TERM_NONE; place++) {
        operands[place] =
            reduce(index, node.operands[place], node.operands[1] == TERM_TRUE ? depth : depth - 1);
        changed |= operands[place] != node.operands[place];
    }
    return changed ? term_rebuild(index->terms, condition, operands) : condition;
}

term path_reduce(path_index *index, const fact *path, term condition) {
    move_to(index, path);
    return reduce(index, condition, LOOK_DEPTH);
}

interval path_range(path_index *index, const fact *path, term value) {
    move_to(index, path);
    return range_of(index, value, LOOK_DEPTH);
}

arc path_arc(path_index *index, const fact *path, term value) {
    move_to(index, path);
    return arc_of(index, value);
}

term path_value(path_index *index, const fact *path, term value) {
    interval range = path_range(index, path, value);
    if (range.min == range.max)
        return term_constant(index->terms, term_width(index->terms, value), range.min);
    for (unsigned step = 0; step < LOOK_DEPTH; step++) {
        term_node node = *term_at(index->terms, value);
        term chosen = node.kind == TERM_ITE ? reduce(index, node.operands[0], 2) : TERM_NONE;
        if (chosen != TERM_TRUE && chosen != TERM_FALSE)
            break;
        value = node.operands[chosen == TERM_TRUE ? 1 : 2];
    }
    return value;
}

/* Gives a fact its subject, and all that is then known of that. */
static void describe_subject(path_index *index, fact *added) {
    uint64_t constant = 0;
    arc allowed = {0};
    added->subject = added->valid.base != TERM_NONE
                         ? split_constant(index->terms, added->valid.base, &constant)
                         : bounded_by(index->terms, added->literal, &allowed);
    added->earlier = entry(index, added->subject)->newest;
    if (added->subject == TERM_NONE)
        return;
    added->range = range_of(index, added->subject, 0);
    added->numbers = arc_of(index, added->subject);
    if (added->valid.base != TERM_NONE)
        return;
    added->numbers = arc_meet(added->numbers, allowed);
    added->range = intersect(intersect(added->range, arc_hull(allowed)), arc_hull(added->numbers));
    added->numbers =
        arc_meet(added->numbers, arc_between(added->range.min, added->range.max, allowed.mask));
}

/* What a fact's range says of an operand of its subject, or TERM_TRUE. Neither operand of an `or`
 * is above it, and a signed shift keeps the sign. */
static term bound_on_operand(term_table *terms, const fact *known, unsigned part) {
    term_node subject = *term_at(terms, known->subject);
    uint64_t mask = term_mask(subject.width);
    if (known->valid.base != TERM_NONE || known->range.max >= mask)
        return TERM_TRUE;
    if (subject.kind == TERM_OR)
        return term_with_constant(terms, TERM_LT_U, subject.operands[part], known->range.max + 1);
    return subject.kind == TERM_SHR_S && part == 0 && known->range.max <= mask / 2
               ? term_with_constant(terms, TERM_LT_U, subject.operands[0], mask / 2 + 1)
               : TERM_TRUE;
}

static const fact *extend(path_index *index, const fact *path, term literal, fact_origin origin,
                          extent valid, unsigned depth) {
    term reduced = literal == TERM_TRUE ? literal : path_reduce(index, path, literal);
    if (reduced == TERM_TRUE || path_is_impossible(path))
        return path;
    fact *added = ARENA_NEW(index->terms->memory, fact);
    *added = (fact){.parent = path,
                    .depth = path_depth(path) + 1,
                    .literal = reduced == TERM_FALSE ? TERM_FALSE : literal,
                    .origin = origin,
                    .impossible = reduced == TERM_FALSE,
                    .valid = valid};
    describe_subject(index, added);
    term_node node = *term_at(index->terms, added->literal);
    path = added;
    for (unsigned part = 0; node.kind == TERM_AND && depth > 0 && part < 2; part++)
        path = extend(index, path, node.operands[part], FACT_DERIVED, (extent){0}, depth - 1);
    for (unsigned part = 0; depth > 0 && part < 2; part++)
        path = extend(index, path, bound_on_operand(index->terms, added, part), FACT_DERIVED,
                      (extent){0}, depth - 1);
    return path;
}

const fact *path_assume(path_index *index, const fact *path, term literal, fact_origin origin) {
    return extend(index, path, literal, origin, (extent){0}, LOOK_DEPTH);
}

const fact *path_assume_valid(path_index *index, const fact *path, term literal, extent valid) {
    return extend(index, path, literal, FACT_SURVIVAL, valid, LOOK_DEPTH);
}
