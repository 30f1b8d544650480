/* Each arm of a choice is evaluated under the premise that it is chosen. */
#include "verify/ranges.h"

#include <string.h>

enum { DEPTH = 9, OTHER_DEPTH = 3, VISIT_LIMIT = 80, PATH_PREMISES = 40, FACT_SCAN_LIMIT = 120 };
enum { MEMO_SLACK = 2 }; /* an answer found with this much less depth will do */

static void add_premise(range_finder *finder, const term_node *comparison, bool outcome,
                        bool is_left) {
    range_premise added = {.other = comparison->operands[is_left],
                           .kind = comparison->kind,
                           .outcome = outcome,
                           .is_left = is_left};
    added.base = split_constant(finder->index->terms, comparison->operands[!is_left], &added.added);
    if (finder->premise_count < RANGE_PREMISE_LIMIT)
        finder->premises[finder->premise_count++] = added;
}

/* Recursion is bounded by `depth`. */
static void suppose(range_finder *finder, term condition, bool outcome, unsigned depth) {
    term_table *terms = finder->index->terms;
    term_node node = comparison_in(terms, condition, &outcome);
    for (unsigned side = 0; side < 2; side++) {
        if (node.kind == TERM_AND && outcome && depth > 0)
            suppose(finder, node.operands[side], true, depth - 1);
        else if (node.kind >= TERM_EQ && node.kind <= TERM_LT_S &&
                 !term_is_constant(terms, node.operands[side]))
            add_premise(finder, &node, outcome, side == 0);
    }
}

/* The path has an index of its comparisons with constants, so only the others are listed. */
void ranges_start(range_finder *finder, path_index *index, const fact *path) {
    finder->index = index;
    finder->path = path;
    finder->premise_count = finder->choices = 0;
    memset(finder->remembered, 0, sizeof finder->remembered);
    finder->steps = 0;
    for (; path != NULL && finder->steps < FACT_SCAN_LIMIT && finder->premise_count < PATH_PREMISES;
         path = path->parent, finder->steps++)
        if (path->subject == TERM_NONE)
            suppose(finder, path->literal, true, 0);
    finder->steps /= 8;
}

static arc evaluate(range_finder *finder, term value, unsigned depth);

static arc apply_premises(range_finder *finder, term value, arc numbers, unsigned depth) {
    for (unsigned place = finder->premise_count; place-- > 0;) {
        range_premise premise = finder->premises[place];
        if (premise.base != value)
            continue;
        unsigned below = depth > OTHER_DEPTH ? OTHER_DEPTH : depth;
        if (below == 0 && !term_is_constant(finder->index->terms, premise.other))
            continue;
        arc other = evaluate(finder, premise.other, below - (below > 0));
        arc allowed = arc_compared(premise.kind, premise.outcome, premise.is_left, other);
        numbers = arc_meet(numbers, arc_moved(allowed, -premise.added));
    }
    return numbers;
}

static arc evaluate_choice(range_finder *finder, const term_node *choice, unsigned depth) {
    arc truth = evaluate(finder, choice->operands[0], depth < OTHER_DEPTH ? depth : OTHER_DEPTH);
    arc arms[2];
    unsigned count = 0;
    for (unsigned outcome = 0; outcome < 2; outcome++) {
        if (truth.span == 0 && truth.low != outcome)
            continue;
        unsigned premise_count = finder->premise_count;
        suppose(finder, choice->operands[0], outcome == 1, 2);
        finder->choices++;
        arms[count++] = evaluate(finder, choice->operands[2 - outcome], depth);
        finder->choices--;
        finder->premise_count = premise_count;
    }
    return count == 2 ? arc_join(arms[0], arms[1]) : arms[0];
}

static arc evaluate_operation(range_finder *finder, const term_node *node, unsigned depth) {
    if (node->kind == TERM_ITE)
        return evaluate_choice(finder, node, depth);
    arc left = evaluate(finder, node->operands[0], depth);
    return arc_compute(node, left, evaluate(finder, node->operands[1], depth));
}

/* Recursion is bounded by `depth`. */
static arc evaluate(range_finder *finder, term value, unsigned depth) {
    term_node node = *term_at(finder->index->terms, value);
    if (node.kind == TERM_CONSTANT)
        return arc_between(node.bits, node.bits, term_mask(node.width));
    unsigned slot = value % RANGE_MEMO_SLOTS;
    bool is_remembered = finder->remembered[slot] == value;
    if (is_remembered && finder->choices == 0 &&
        finder->depths[slot] + (unsigned)MEMO_SLACK >= depth)
        return finder->arcs[slot];
    finder->steps++;
    depth = finder->visits > 0 ? depth : 0;
    finder->visits -= finder->visits > 0;
    arc numbers = is_remembered ? finder->arcs[slot] : path_arc(finder->index, finder->path, value);
    if (numbers.span > 0 && depth > 0 && node.kind > TERM_APPLY)
        numbers = arc_meet(numbers, evaluate_operation(finder, &node, depth - 1));
    numbers = arc_with_bits(apply_premises(finder, value, numbers, depth), &node);
    if (finder->choices == 0) {
        finder->remembered[slot] = value;
        finder->depths[slot] = (uint8_t)(finder->visits > 0 ? depth : 0);
        finder->arcs[slot] = numbers;
    }
    return numbers;
}

arc ranges_find(range_finder *finder, term value) {
    finder->visits = VISIT_LIMIT;
    return evaluate(finder, value, DEPTH);
}
