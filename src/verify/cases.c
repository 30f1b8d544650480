/* Congruence and case splits. Each recursion here is bounded by a count of visits. */
#include "verify/cases.h"

#include "solver/floats.h"
#include "verify/names.h"

enum {
    CONGRUENCE_VISIT_LIMIT = 200,
    SEARCH_LIMIT = 60,
    SUBSTITUTION_DEPTH = 9,
    FACT_SCAN_LIMIT = 300
};
enum { GUESSED_SPLITS = 12, NEEDED_SPLITS = 100 };

static bool is_commutative(const term_node *node) {
    return term_float_commutes(node) || node->kind == TERM_ADD || node->kind == TERM_MUL ||
           node->kind == TERM_EQ || (node->kind >= TERM_AND && node->kind <= TERM_XOR);
}

static bool look_alike(const term_table *terms, term first, term second) {
    return first == second || terms_are_alike(terms, term_at(terms, first), term_at(terms, second));
}

/* Operands are ordered by their numbers, so two versions of one may stand on different sides. */
static bool is_crossed(const term_table *terms, const term_node *first, const term_node *second) {
    const term *own = first->operands;
    const term *other = second->operands;
    if (own[0] == other[1] || own[1] == other[0])
        return true;
    return own[0] != other[0] && own[1] != other[1] && !look_alike(terms, own[0], other[0]) &&
           look_alike(terms, own[0], other[1]);
}

/* A signed and an unsigned division agree where neither operand is negative. */
static bool differ_in_sign_only(const term_node *first, const term_node *second) {
    unsigned low = first->kind < second->kind ? first->kind : second->kind;
    unsigned high = first->kind < second->kind ? second->kind : first->kind;
    return ((low == TERM_DIV_U && high == TERM_DIV_S) ||
            (low == TERM_REM_U && high == TERM_REM_S)) &&
           first->operands[0] == second->operands[0] && first->operands[1] == second->operands[1];
}

static bool congruent(query_context *queries, const fact *path, term *left, term *right,
                      uint32_t *visits) {
    term_table *terms = queries->terms;
    if (*left == *right || *visits == 0)
        return *left == *right;
    --*visits;
    if (path_reduce(queries->paths, path, term_equal(terms, *left, *right)) == TERM_TRUE)
        return true;
    term first_value = path_value(queries->paths, path, *left);
    term second_value = path_value(queries->paths, path, *right);
    term_node first = *term_at(terms, first_value);
    term_node second = *term_at(terms, second_value);
    if (first_value == second_value)
        return true;
    if (differ_in_sign_only(&first, &second)) {
        term either = term_or(terms, first.operands[0], first.operands[1]);
        *left = term_extract(terms, either, first.width - 1U, 1);
        *right = TERM_FALSE;
        return path_reduce(queries->paths, path, *left) == TERM_FALSE;
    }
    if (!terms_are_alike(terms, &first, &second))
        return false;
    if (is_commutative(&first) && is_crossed(terms, &first, &second)) {
        term swapped = second.operands[0];
        second.operands[0] = second.operands[1];
        second.operands[1] = swapped;
    }
    unsigned differing = 0;
    unsigned last = 0;
    for (unsigned index = 0; index < 3; index++) {
        if (!congruent(queries, path, &first.operands[index], &second.operands[index], visits)) {
            /* Two operands may differ only in one and the same part. */
            differing += differing == 0 || first.operands[index] != first.operands[last] ||
                         second.operands[index] != second.operands[last];
            last = index;
        }
    }
    if (differing == 1 && !(is_named(&first, NAME_LOAD) && last == 0) &&
        !(term_is_constant(terms, first.operands[last]) &&
          term_is_constant(terms, second.operands[last]))) {
        *left = first.operands[last];
        *right = second.operands[last];
    }
    return differing == 0;
}

bool cases_congruent(query_context *queries, const fact *path, term *left, term *right) {
    uint32_t visits = CONGRUENCE_VISIT_LIMIT;
    return congruent(queries, path, left, right, &visits);
}

static unsigned first_operand(const term_node *node) {
    return is_named(node, NAME_STORE) ? 3 : 0;
}

/* The condition of the newest choice that is part of only one of the terms, or TERM_NONE. */
static term find_choice(query_context *queries, term left, term right) {
    key_heap *heap = &queries->heap;
    arena *memory = queries->terms->memory;
    heap_push(memory, heap, ~((uint64_t)left << 2 | 1));
    heap_push(memory, heap, ~((uint64_t)right << 2 | 2));
    term found = TERM_NONE;
    for (unsigned seen = 0; heap->count > 0 && found == TERM_NONE && seen < SEARCH_LIMIT; seen++) {
        uint64_t key = ~heap_pop(heap);
        while (heap->count > 0 && ~heap->items[0] >> 2 == key >> 2)
            key |= ~heap_pop(heap);
        const term_node *node = term_at(queries->terms, (term)(key >> 2));
        if ((key & 3) == 3)
            continue;
        if (node->kind == TERM_ITE)
            found = node->operands[0];
        for (unsigned index = first_operand(node); index < 3; index++)
            if (!term_is_constant(queries->terms, node->operands[index]))
                heap_push(memory, heap, ~((uint64_t)node->operands[index] << 2 | (key & 3)));
    }
    heap->count = 0;
    return found;
}

typedef struct {
    query_context *queries;
    const fact *path;
    term condition; /* newly decided, so that no older term can change; or TERM_NONE */
    index_map done;
} substitution;

static term substitute(substitution *work, term value, unsigned depth) {
    query_context *queries = work->queries;
    term_node node = *term_at(queries->terms, value);
    if (value < work->condition || node.kind == TERM_CONSTANT || first_operand(&node) != 0)
        return value;
    term result = map_get(&work->done, value);
    if (result != TERM_NONE || depth == 0)
        return result != TERM_NONE ? result : value;
    queries->steps += 2;
    term decided = node.kind == TERM_ITE ? node.operands[0] : node.width == 1 ? value : TERM_NONE;
    if (decided != TERM_NONE)
        decided = path_reduce(queries->paths, work->path, decided);
    interval range = path_range(queries->paths, work->path, value);
    if (range.min == range.max) {
        result = term_constant(queries->terms, node.width, range.min);
    } else if (decided == TERM_TRUE || decided == TERM_FALSE) {
        result = node.kind != TERM_ITE
                     ? decided
                     : substitute(work, node.operands[decided == TERM_TRUE ? 1 : 2], depth - 1);
    } else {
        term operands[3];
        bool changed = false;
        for (unsigned index = 0; index < 3; index++) {
            operands[index] = substitute(work, node.operands[index], depth - 1);
            changed |= operands[index] != node.operands[index];
        }
        result = value;
        if (changed && is_named(&node, NAME_LOAD))
            result = storage_load(
                queries->model, operands[0],
                (location){(uint32_t)name_detail(&node), operands[1], node.width / 8U});
        else if (changed)
            result = term_rebuild(queries->terms, value, operands);
    }
    map_put(queries->terms->memory, &work->done, value, result);
    return result;
}

/* A merge left a fact that says what holds on either side of its selector. */
static const fact *assume_case(query_context *queries, const fact *path, term condition,
                               term literal) {
    const fact *known = path;
    path = path_assume(queries->paths, path, literal, FACT_BRANCH);
    for (unsigned seen = 0; known != NULL && seen < FACT_SCAN_LIMIT;
         seen++, known = known->parent) {
        const term *operands = term_at(queries->terms, known->literal)->operands;
        if (term_at(queries->terms, known->literal)->kind == TERM_ITE && operands[0] == condition)
            path = path_assume(queries->paths, path, operands[literal == condition ? 1 : 2],
                               FACT_BRANCH);
    }
    return path;
}

static bool solve(query_context *queries, const fact *path, term left, term right,
                  query_effort effort) {
    return query_proves(queries, path, term_equal(queries->terms, left, right), left, right,
                        effort);
}

static bool prove_by_cases(query_context *queries, const fact *path, term left, term right,
                           query_effort effort, uint32_t *splits) {
    term parts[2] = {left, right};
    if (path_is_impossible(path) || cases_congruent(queries, path, &parts[0], &parts[1]))
        return true;
    term condition = *splits > 0 ? find_choice(queries, left, right) : TERM_NONE;
    if (condition == TERM_NONE) {
        query_effort part_effort = effort == QUERY_REQUIRED ? QUERY_OPTIONAL : effort;
        return (parts[0] != left && solve(queries, path, parts[0], parts[1], part_effort)) ||
               solve(queries, path, left, right, effort);
    }
    --*splits;
    for (unsigned arm = 0; arm < 2; arm++) {
        term literal = arm == 0 ? condition : term_not(queries->terms, condition);
        substitution work = {
            queries, assume_case(queries, path, condition, literal), condition, {0}};
        if (path_is_impossible(work.path))
            continue;
        term first = substitute(&work, left, SUBSTITUTION_DEPTH);
        term second = substitute(&work, right, SUBSTITUTION_DEPTH);
        uint32_t no_splits = 0;
        if (!prove_by_cases(queries, work.path, first, second, effort,
                            first == left && second == right ? &no_splits : splits))
            return false;
    }
    return true;
}

bool cases_prove_equal(query_context *queries, const fact *path, term left, term right,
                       query_effort effort) {
    uint32_t splits = effort == QUERY_REQUIRED ? NEEDED_SPLITS : GUESSED_SPLITS;
    substitution known = {.queries = queries, .path = path};
    term first = substitute(&known, left, SUBSTITUTION_DEPTH / 2);
    term second = substitute(&known, right, SUBSTITUTION_DEPTH / 2);
    if (cases_congruent(queries, path, &first, &second))
        return true;
    if (find_choice(queries, left, right) == TERM_NONE)
        return prove_by_cases(queries, path, left, right, effort, &splits);
    /* A case has lost nothing, but there may be too many of them: then the whole is tried. */
    if (prove_by_cases(queries, path, left, right,
                       effort < QUERY_OPTIONAL ? effort : QUERY_OPTIONAL, &splits))
        return true;
    return (effort == QUERY_REQUIRED || splits == 0) && solve(queries, path, left, right, effort);
}
