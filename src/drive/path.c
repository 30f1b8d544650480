/* Questions are asked under a path's modelled conditions only. That admits more inputs than really
 * take the path, so whatever is refuted is refuted for those too. */
#include "drive/path.h"

enum { MAXIMUM_QUOTIENT = 8 };

static const path *new_path(const entry_state *known, path way) {
    return arena_copy(known->terms->memory, &way, sizeof way);
}

path_table path_table_create(entry_state *known) {
    return (path_table){.known = known,
                        .start = new_path(known, (path){.step = TERM_TRUE, .assumed = TERM_TRUE})};
}

bool path_is_opaque(path_table *paths, term value) {
    const term_table *terms = paths->known->terms;
    while (paths->opaque.count <= value) {
        const term_node *node = term_at(terms, paths->opaque.count);
        bool opaque = node->kind == TERM_VARIABLE && node->bits >= paths->known->names;
        for (unsigned index = 0; index < 3 && node->operands[index] != TERM_NONE; index++)
            opaque |= paths->opaque.items[node->operands[index]];
        VECTOR_PUSH(terms->memory, &paths->opaque, opaque);
    }
    return paths->opaque.items[value];
}

const path *path_extend(path_table *paths, const path *before, term condition) {
    if (condition == TERM_TRUE)
        return before;
    term assumed = path_is_opaque(paths, condition)
                       ? before->assumed
                       : term_and(paths->known->terms, before->assumed, condition);
    return new_path(paths->known, (path){before, before->depth + 1, condition, assumed});
}

const path *path_join(path_table *paths, const path *first, const path *second, term *is_first) {
    term_table *terms = paths->known->terms;
    const path *ways[2] = {first, second};
    term since[2] = {TERM_TRUE, TERM_TRUE};
    while (ways[0] != ways[1]) {
        unsigned deeper = ways[1]->depth > ways[0]->depth;
        since[deeper] = term_and(terms, ways[deeper]->step, since[deeper]);
        ways[deeper] = ways[deeper]->before;
    }
    *is_first = since[0];
    return path_extend(paths, ways[0], term_or(terms, since[0], since[1]));
}

term path_condition_of(path_table *paths, const path *way) {
    term all = TERM_TRUE;
    for (; way != NULL; way = way->before)
        all = term_and(paths->known->terms, way->step, all);
    return all;
}

bool path_allows(path_table *paths, const path *way, term condition, proof_effort effort) {
    if (condition == TERM_TRUE || path_is_opaque(paths, condition))
        return true;
    term together = term_and(paths->known->terms, way->assumed, condition);
    return entry_state_check(paths->known, together, effort) != SOLVER_UNSATISFIABLE;
}

static uint64_t lanes_on(const path_table *paths, const path *way) {
    return simulation_truth(paths->known->lanes, paths->known->holds) &
           simulation_truth(paths->known->lanes, way->assumed);
}

double path_likelihood(path_table *paths, const path *way, term condition) {
    uint64_t present = lanes_on(paths, way);
    uint64_t taking = present & simulation_truth(paths->known->lanes, condition);
    return (__builtin_popcountll(taking) + 0.5) / (__builtin_popcountll(present) + 1);
}

/* The quotient in all the lanes, if they have one in common; otherwise UINT64_MAX. */
static uint64_t common_quotient(simulation *lanes, uint64_t present, term dividend, term divisor) {
    uint64_t common = UINT64_MAX;
    for (bool is_first = true; present != 0; present &= present - 1, is_first = false) {
        int lane = __builtin_ctzll(present);
        uint64_t below = simulation_values(lanes, divisor)[lane];
        if (below == 0 || (!is_first && simulation_values(lanes, dividend)[lane] / below != common))
            return UINT64_MAX;
        common = simulation_values(lanes, dividend)[lane] / below;
    }
    return common;
}

term path_simplify_division(path_table *paths, const path *way, term value) {
    term_table *terms = paths->known->terms;
    term_node node = *term_at(terms, value);
    if ((node.kind != TERM_DIV_U && node.kind != TERM_REM_U) || path_is_opaque(paths, value))
        return value;
    term rest = node.operands[0];
    term divisor = node.operands[1];
    uint64_t quotient = common_quotient(paths->known->lanes, lanes_on(paths, way), rest, divisor);
    if (quotient > MAXIMUM_QUOTIENT)
        return value;
    term fits = TERM_TRUE;
    for (uint64_t taken = 0; taken < quotient; taken++) {
        fits = term_and(terms, fits, term_not(terms, term_binary(terms, TERM_LT_U, rest, divisor)));
        rest = term_binary(terms, TERM_SUB, rest, divisor);
    }
    term claim = term_and(terms, fits, term_binary(terms, TERM_LT_U, rest, divisor));
    if (!entry_state_proves(paths->known, way->assumed, claim, PROOF_OF_BOUND))
        return value;
    return node.kind == TERM_REM_U ? rest : term_constant(terms, node.width, quotient);
}
