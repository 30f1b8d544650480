/* The three-valued predicate matrix, kept by column. */
#include "cli/infer/matrix.h"

#include "rules/evaluate.h"

predicate_outcome predicate_evaluate(const expression_pool *pool, const predicate *asked,
                                     const example *on) {
    const rule_expression test = {.kind = (uint8_t)asked->kind,
                                  .operands = {asked->operands[0], asked->operands[1]}};
    uint64_t operands[3] = {0};
    uint64_t value = 0;
    for (uint32_t i = 0; i < rule_operators[asked->kind].arity; i++)
        if (!rule_evaluate(&pool->store, &on->widths, on->inputs, test.operands[i], &operands[i]))
            return OUTCOME_UNDEFINED;
    rule_compute(&pool->store, &on->widths, &test, operands, &value);
    return value != 0 ? OUTCOME_TRUE : OUTCOME_FALSE;
}

static void mask_set(example_mask *mask, uint32_t row) {
    mask->words[row / 64] |= (uint64_t)1 << row % 64;
}

/* The learners may assume that no predicate is undefined on a positive example, so a column that
 * turns out to be is cleared. */
static void enter(predicate_matrix *matrix, uint32_t column, uint32_t first_row) {
    predicate *entered = &matrix->predicates[column];
    example_mask *literals = &matrix->accepted[2 * column];
    for (uint32_t row = first_row; row < matrix->row_count && entered->kind != INTEGER_NONE;
         row++) {
        const example *on = &matrix->examples->all.items[row];
        predicate_outcome outcome = predicate_evaluate(matrix->pool, entered, on);
        if (outcome != OUTCOME_UNDEFINED) {
            mask_set(&literals[outcome], row);
        } else if (on->label == EXAMPLE_POSITIVE) {
            entered->kind = INTEGER_NONE;
            literals[0] = literals[1] = (example_mask){0};
        }
    }
}

void matrix_add_predicate(predicate_matrix *matrix, predicate added) {
    uint32_t column = matrix->predicate_count++;
    matrix->predicates[column] = added;
    matrix->accepted[2 * column] = matrix->accepted[2 * column + 1] = (example_mask){0};
    enter(matrix, column, 0);
}

void matrix_update(predicate_matrix *matrix) {
    uint32_t first_row = matrix->row_count;
    matrix->row_count = matrix->examples->all.count;
    for (uint32_t row = first_row; row < matrix->row_count; row++)
        mask_set(&matrix->labelled[matrix->examples->all.items[row].label], row);
    for (uint32_t column = 0; column < matrix->predicate_count; column++)
        enter(matrix, column, first_row);
}

bool matrix_find_mixed(const predicate_matrix *matrix, arena *memory, index_vector members[2]) {
    const example *examples = matrix->examples->all.items;
    uint32_t *group_of = ARENA_ARRAY(memory, uint32_t, matrix->row_count + 1);
    uint32_t *sizes = ARENA_ARRAY(memory, uint32_t, 2 * (matrix->row_count + 1));
    index_map groups = {0};
    uint32_t best = 0;
    for (uint32_t row = 0; row < matrix->row_count; row++) {
        uint64_t vector = 0;
        for (uint32_t literal = 0; literal < 2 * matrix->predicate_count; literal++)
            vector = hash_mix(vector, mask_has(&matrix->accepted[literal], row));
        if (map_get(&groups, vector) == 0)
            map_put(memory, &groups, vector, row + 1);
        uint32_t group = group_of[row] = map_get(&groups, vector);
        sizes[2 * group + examples[row].label]++;
        if (sizes[2 * group] * sizes[2 * group + 1] > sizes[2 * best] * sizes[2 * best + 1])
            best = group;
    }
    for (uint32_t row = 0; row < matrix->row_count; row++)
        if (group_of[row] == best)
            VECTOR_PUSH(memory, &members[examples[row].label], row);
    return best != 0;
}
