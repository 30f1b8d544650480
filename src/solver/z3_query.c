/* Translates terms for Z3 and runs it. A term of width 1 becomes a Boolean. */
#include "solver/z3_query.h"

#include "solver/floats.h"
#include "solver/node.h"
#include "solver/presence.h"
#include "solver/z3_floats.h"
#include "support/map.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <z3.h>

/* Z3's core solver starts fastest; its bit-blasting tactics are far stronger on hard queries. */
enum { CORE_SOLVER_BUDGET = 30000 };

struct solver_context {
    Z3_context z3;
    uint64_t effort; /* the context's running total */
};

typedef struct {
    Z3_context z3;
    const term_table *terms;
    index_map places; /* term to its place in `translated` */
    Z3_ast *translated;
    bool has_functions;
    bool reads_floats; /* their applications are not unknown functions */
} translation;

static Z3_ast numeral(const translation *query, unsigned width, uint64_t value) {
    return Z3_mk_unsigned_int64(query->z3, value, Z3_mk_bv_sort(query->z3, width));
}

static Z3_ast natural_form(const translation *query, term value) {
    return query->translated[map_get(&query->places, value)];
}

static Z3_ast vector_form(const translation *query, term value) {
    Z3_ast natural = natural_form(query, value);
    if (term_width(query->terms, value) > 1)
        return natural;
    Z3_ast one = numeral(query, 1, 1);
    return Z3_mk_ite(query->z3, natural, one, numeral(query, 1, 0));
}

static Z3_ast bit_is_set(const translation *query, Z3_ast vector, unsigned bit) {
    Z3_ast taken = Z3_mk_extract(query->z3, bit, bit, vector);
    return Z3_mk_eq(query->z3, taken, numeral(query, 1, 1));
}

static Z3_ast count_zeros(const translation *query, Z3_ast vector, unsigned width, bool leading) {
    Z3_ast count = numeral(query, width, width);
    for (unsigned zeros = width; zeros-- > 0;) {
        Z3_ast stops = bit_is_set(query, vector, leading ? width - 1 - zeros : zeros);
        count = Z3_mk_ite(query->z3, stops, numeral(query, width, zeros), count);
    }
    return count;
}

/* The sum is kept as narrow as it can be, which saves most of the adders. */
static Z3_ast count_ones(const translation *query, Z3_ast vector, unsigned width) {
    unsigned narrow = 32 - (unsigned)__builtin_clz(width);
    Z3_ast count = numeral(query, narrow, 0);
    for (unsigned bit = 0; bit < width; bit++) {
        Z3_ast taken = Z3_mk_extract(query->z3, bit, bit, vector);
        count = Z3_mk_bvadd(query->z3, count, Z3_mk_zero_ext(query->z3, narrow - 1, taken));
    }
    return Z3_mk_zero_ext(query->z3, width - narrow, count);
}

static Z3_ast translate_leaf(translation *query, const term_node *node) {
    Z3_context z3 = query->z3;
    Z3_sort domain[3];
    Z3_ast arguments[3];
    unsigned count = 0;
    for (; count < 3 && node->operands[count] != TERM_NONE; count++) {
        arguments[count] = vector_form(query, node->operands[count]);
        domain[count] = Z3_get_sort(z3, arguments[count]);
    }
    if (query->reads_floats && term_float_opcode(node) != 0)
        return z3_float_operation(z3, term_float_opcode(node), arguments);
    char name[24];
    (void)snprintf(name, sizeof name, "v%llx", (unsigned long long)node->bits);
    Z3_symbol symbol = Z3_mk_string_symbol(z3, name);
    Z3_func_decl function =
        Z3_mk_func_decl(z3, symbol, count, domain, Z3_mk_bv_sort(z3, node->width));
    query->has_functions |= count > 0;
    return Z3_mk_app(z3, function, count, arguments);
}

static Z3_ast (*const binary_makers[])(Z3_context, Z3_ast, Z3_ast) = {
    [TERM_ADD] = Z3_mk_bvadd,    [TERM_SUB] = Z3_mk_bvsub,     [TERM_MUL] = Z3_mk_bvmul,
    [TERM_DIV_U] = Z3_mk_bvudiv, [TERM_DIV_S] = Z3_mk_bvsdiv,  [TERM_REM_U] = Z3_mk_bvurem,
    [TERM_REM_S] = Z3_mk_bvsrem, [TERM_AND] = Z3_mk_bvand,     [TERM_OR] = Z3_mk_bvor,
    [TERM_XOR] = Z3_mk_bvxor,    [TERM_SHL] = Z3_mk_bvshl,     [TERM_SHR_U] = Z3_mk_bvlshr,
    [TERM_SHR_S] = Z3_mk_bvashr, [TERM_EQ] = Z3_mk_eq,         [TERM_LT_U] = Z3_mk_bvult,
    [TERM_LT_S] = Z3_mk_bvslt,   [TERM_CONCAT] = Z3_mk_concat,
};

/* Gives a Boolean for a comparison and a vector for all else. */
static Z3_ast translate_on_vectors(translation *query, const term_node *node) {
    Z3_context z3 = query->z3;
    if (node->kind == TERM_CONSTANT)
        return numeral(query, node->width, node->bits);
    if (node->kind == TERM_VARIABLE || node->kind == TERM_APPLY)
        return translate_leaf(query, node);
    Z3_ast first = vector_form(query, node->operands[0]);
    unsigned first_width = term_width(query->terms, node->operands[0]);
    switch (node->kind) {
    case TERM_CLZ:
    case TERM_CTZ:
        return count_zeros(query, first, node->width, node->kind == TERM_CLZ);
    case TERM_POPCNT:
        return count_ones(query, first, node->width);
    case TERM_EXTRACT:
        return Z3_mk_extract(z3, (unsigned)node->bits + node->width - 1, (unsigned)node->bits,
                             first);
    case TERM_ZERO_EXTEND:
        return Z3_mk_zero_ext(z3, node->width - first_width, first);
    case TERM_SIGN_EXTEND:
        return Z3_mk_sign_ext(z3, node->width - first_width, first);
    default:
        return binary_makers[node->kind](z3, first, vector_form(query, node->operands[1]));
    }
}

static Z3_ast translate(translation *query, const term_node *node) {
    Z3_context z3 = query->z3;
    Z3_ast operands[3];
    for (unsigned index = 0; index < 3; index++)
        operands[index] = natural_form(query, node->operands[index]);
    if (node->kind == TERM_ITE)
        return Z3_mk_ite(z3, operands[0], operands[1], operands[2]);
    if (node->width > 1 || (node->kind >= TERM_EQ && node->kind <= TERM_LT_S))
        return translate_on_vectors(query, node);
    switch (node->kind) {
    case TERM_CONSTANT:
        return node->bits != 0 ? Z3_mk_true(z3) : Z3_mk_false(z3);
    case TERM_AND:
        return Z3_mk_and(z3, 2, operands);
    case TERM_XOR:
        return node->operands[1] == TERM_TRUE ? Z3_mk_not(z3, operands[0])
                                              : Z3_mk_xor(z3, operands[0], operands[1]);
    default:
        return bit_is_set(query, translate_on_vectors(query, node), 0);
    }
}

/* An answer that memory cut short would differ from run to run, and must not reach a cache. */
static bool is_out_of_memory(Z3_context z3) {
    return Z3_get_error_code(z3) == Z3_MEMOUT_FAIL;
}

static _Noreturn void fail_for_memory(solver *prover) {
    z3_close(prover);
    arena_fail(&prover->scratch, FAILURE_MEMORY, FAILURE_NO_OFFSET, "Z3 ran out of memory");
}

static void open_context(solver *prover) {
    prover->context = calloc(1, sizeof *prover->context);
    if (prover->context == NULL)
        arena_fail(&prover->scratch, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
    Z3_config configuration = Z3_mk_config();
    prover->context->z3 = Z3_mk_context(configuration);
    Z3_del_config(configuration);
    if (prover->context->z3 == NULL)
        fail_for_memory(prover);
    /* The default handler exits. Without one, an error shows as an undefined answer. */
    Z3_set_error_handler(prover->context->z3, NULL);
    prover->statistics.contexts++;
}

void z3_close(solver *prover) {
    if (prover->context != NULL && prover->context->z3 != NULL)
        Z3_del_context(prover->context->z3);
    free(prover->context);
    prover->context = NULL;
}

static void limit_effort(Z3_context z3, Z3_solver engine, uint32_t budget) {
    Z3_params parameters = Z3_mk_params(z3);
    Z3_params_inc_ref(z3, parameters);
    /* To Z3, a limit of 0 means none. */
    Z3_params_set_uint(z3, parameters, Z3_mk_string_symbol(z3, "rlimit"), budget > 0 ? budget : 1);
    /* Otherwise every check swaps the process's SIGINT handler, from any thread. */
    Z3_params_set_bool(z3, parameters, Z3_mk_string_symbol(z3, "ctrl_c"), false);
    Z3_solver_set_params(z3, engine, parameters);
    Z3_params_dec_ref(z3, parameters);
}

static void count_effort(solver *prover, Z3_solver engine) {
    Z3_context z3 = prover->context->z3;
    Z3_stats statistics = Z3_solver_get_statistics(z3, engine);
    if (statistics == NULL)
        return;
    Z3_stats_inc_ref(z3, statistics);
    for (unsigned index = 0; index < Z3_stats_size(z3, statistics); index++) {
        if (strcmp(Z3_stats_get_key(z3, statistics, index), "rlimit count") != 0)
            continue;
        uint64_t total = Z3_stats_is_uint(z3, statistics, index)
                             ? Z3_stats_get_uint_value(z3, statistics, index)
                             : (uint64_t)Z3_stats_get_double_value(z3, statistics, index);
        prover->statistics.effort += (uint32_t)(total - prover->context->effort);
        prover->context->effort = total;
    }
    Z3_stats_dec_ref(z3, statistics);
}

static bool read_model(const translation *query, Z3_solver engine, term_model *model) {
    Z3_context z3 = query->z3;
    Z3_model found = Z3_solver_get_model(z3, engine);
    if (found == NULL)
        return false;
    Z3_model_inc_ref(z3, found);
    bool complete = true;
    for (uint32_t index = 0; complete && index < model->count; index++) {
        Z3_ast value = NULL;
        complete =
            Z3_model_eval(z3, found, vector_form(query, model->items[index].leaf), true, &value) &&
            Z3_get_numeral_uint64(z3, value, &model->items[index].value);
    }
    Z3_model_dec_ref(z3, found);
    return complete;
}

static solver_answer run(solver *prover, const translation *query, Z3_solver engine, Z3_ast goal,
                         uint32_t budget, term_model *model) {
    Z3_context z3 = query->z3;
    if (is_out_of_memory(z3))
        fail_for_memory(prover);
    if (engine == NULL)
        return SOLVER_UNKNOWN;
    Z3_solver_inc_ref(z3, engine);
    limit_effort(z3, engine, budget);
    Z3_solver_assert(z3, engine, goal);
    Z3_lbool outcome = Z3_get_error_code(z3) == Z3_OK ? Z3_solver_check(z3, engine) : Z3_L_UNDEF;
    bool starved = is_out_of_memory(z3);
    count_effort(prover, engine);
    solver_answer answer = SOLVER_UNKNOWN;
    if (outcome == Z3_L_FALSE)
        answer = SOLVER_UNSATISFIABLE;
    else if (outcome == Z3_L_TRUE && read_model(query, engine, model))
        answer = SOLVER_SATISFIABLE;
    Z3_solver_dec_ref(z3, engine);
    if (starved)
        fail_for_memory(prover);
    return answer;
}

static translation translate_all(solver *prover, const term_table *terms, const index_vector *order,
                                 bool reads_floats) {
    if (prover->context == NULL)
        open_context(prover);
    Z3_context z3 = prover->context->z3;
    translation query = {.z3 = z3,
                         .terms = terms,
                         .reads_floats = reads_floats,
                         .translated = ARENA_ARRAY(&prover->scratch, Z3_ast, order->count + 1)};
    for (uint32_t place = 1; place <= order->count; place++) {
        query.translated[place] = translate(&query, term_at(terms, order->items[place - 1]));
        if (is_out_of_memory(z3))
            fail_for_memory(prover);
        if (query.translated[place] == NULL)
            arena_fail(&prover->scratch, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                       "Z3 refused a term: %s", Z3_get_error_msg(z3, Z3_get_error_code(z3)));
        map_put(&prover->scratch, &query.places, order->items[place - 1], place);
    }
    return query;
}

solver_answer z3_query_floats(solver *prover, const term_table *terms, const index_vector *order,
                              uint32_t budget, term_model *model) {
    translation query = translate_all(prover, terms, order, true);
    return run(prover, &query, z3_float_solver(query.z3), query.translated[order->count], budget,
               model);
}

solver_answer z3_query(solver *prover, const term_table *terms, const index_vector *order,
                       uint32_t budget, term_model *model) {
    translation query = translate_all(prover, terms, order, false);
    Z3_context z3 = query.z3;
    Z3_ast goal = query.translated[order->count];
    uint32_t first_budget = budget < 2 * CORE_SOLVER_BUDGET ? budget : CORE_SOLVER_BUDGET;
    solver_answer answer = run(prover, &query, Z3_mk_simple_solver(z3), goal, first_budget, model);
    if (answer != SOLVER_UNKNOWN || first_budget == budget)
        return answer;
    Z3_symbol logic = Z3_mk_string_symbol(z3, query.has_functions ? "QF_UFBV" : "QF_BV");
    return run(prover, &query, Z3_mk_solver_for_logic(z3, logic), goal, budget - first_budget,
               model);
}

bool solver_has_z3(void) {
    return true;
}

const char *solver_version(void) {
    const char *version = Z3_get_full_version(); /* some builds put the name in front */
    return version + (strncmp(version, "Z3 ", 3) == 0 ? 3 : 0);
}
