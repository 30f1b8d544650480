/* All that the solver is told about products. Every law holds for all natural numbers, whatever the
 * width of a word. There are too many instances to state at once, so a model picks those that it
 * breaks, simple laws first. */
#include "solver/arithmetic_system.h"

enum { PRODUCT_LIMIT = 40 };

static void state_if(const integer_system *system, Z3_ast premise, Z3_ast conclusion) {
    system_state(system, Z3_mk_implies(system->z3, premise, conclusion));
}

/* Bounds the product by what it would be if one factor were `number`. */
static Z3_ast comparison_law(const integer_system *system, const exact_product *product,
                             unsigned side, Z3_ast number) {
    Z3_context z3 = system->z3;
    Z3_ast factor = product->factors[side];
    Z3_ast other = product->factors[!side];
    Z3_ast there = exact_multiple(system, number, other);
    Z3_ast below = Z3_mk_le(z3, exact_sum(system, product->value, other), there);
    Z3_ast above = Z3_mk_ge(z3, product->value, exact_sum(system, there, other));
    Z3_ast beside = Z3_mk_ite(z3, Z3_mk_lt(z3, factor, number), below, above);
    Z3_ast level = Z3_mk_eq(z3, product->value, there);
    return Z3_mk_ite(z3, Z3_mk_eq(z3, factor, number), level, beside);
}

Z3_ast system_multiply(integer_system *system, Z3_ast first, Z3_ast second) {
    for (uint32_t i = 0; i < system->products.count; i++) {
        const exact_product *known = &system->products.items[i];
        for (unsigned side = 0; side < 2; side++)
            if (known->factors[side] == first && known->factors[!side] == second)
                return known->value;
    }
    bool is_linear = Z3_is_numeral_ast(system->z3, first) || Z3_is_numeral_ast(system->z3, second);
    exact_product made = {.factors = {first, second},
                          .value = is_linear ? exact_multiple(system, first, second)
                                             : system_unknown(system, NULL)};
    for (unsigned side = 0; side < 2 && !is_linear; side++)
        for (uint64_t number = 0; number < 2; number++)
            system_state(system, comparison_law(system, &made, side, exact_number(system, number)));
    VECTOR_PUSH(system->memory, &system->products, made);
    return made.value;
}

exact_division system_divide(integer_system *system, Z3_ast dividend, Z3_ast divisor) {
    Z3_context z3 = system->z3;
    for (uint32_t i = 0; i < system->divisions.count; i++) {
        const exact_division *known = &system->divisions.items[i];
        if (known->dividend == dividend && known->divisor == divisor)
            return *known;
    }
    Z3_ast zero = exact_number(system, 0);
    Z3_ast quotient = system_unknown(system, dividend);
    Z3_ast remainder =
        exact_difference(system, dividend, system_multiply(system, quotient, divisor));
    system_state(system, Z3_mk_ge(z3, remainder, zero));
    Z3_ast is_reduced = Z3_mk_lt(z3, remainder, divisor);
    Z3_ast gives_zero = Z3_mk_eq(z3, quotient, zero);
    system_state(system, Z3_mk_ite(z3, Z3_mk_eq(z3, divisor, zero), gives_zero, is_reduced));
    exact_division made = {dividend, divisor, quotient, remainder};
    VECTOR_PUSH(system->memory, &system->divisions, made);
    return made;
}

/* (x / a) / b = x / (a * b) */
void system_chain_divisions(integer_system *system, exact_division inner, exact_division outer) {
    Z3_ast divisor = system_multiply(system, inner.divisor, outer.divisor);
    Z3_ast at_once = system_divide(system, inner.dividend, divisor).quotient;
    Z3_ast agrees = Z3_mk_eq(system->z3, outer.quotient, at_once);
    state_if(system, Z3_mk_eq(system->z3, outer.dividend, inner.quotient), agrees);
}

uint64_t system_read(integer_system *system, Z3_model model, Z3_ast expression) {
    Z3_ast value = NULL;
    uint64_t number = 0;
    system->evaluations++;
    if (!Z3_model_eval(system->z3, model, expression, true, &value))
        return UINT64_MAX;
    Z3_lbool truth = Z3_get_bool_value(system->z3, value);
    if (truth != Z3_L_UNDEF)
        return truth == Z3_L_TRUE;
    return Z3_get_numeral_uint64(system->z3, value, &number) ? number : UINT64_MAX;
}

typedef struct {
    integer_system *system;
    Z3_model model;
    uint32_t sides; /* two for each product that the model knows */
    bool found;
} refinement;

/* Each product once for either order of its factors. */
static exact_product oriented(const refinement *work, uint32_t index) {
    const exact_product *product = &work->system->products.items[index / 2];
    exact_product turned = *product;
    for (unsigned side = 0; side < 2; side++) {
        turned.factors[side] = product->factors[side ^ index % 2];
        turned.seen_factors[side] = product->seen_factors[side ^ index % 2];
    }
    return turned;
}

static void offer(refinement *work, Z3_ast law) {
    if (system_read(work->system, work->model, law) != 0)
        return;
    system_state(work->system, law);
    work->found = true;
}

static void offer_if(refinement *work, Z3_ast premise, Z3_ast also, Z3_ast conclusion) {
    Z3_ast premises = system_both(work->system, premise, also);
    offer(work, Z3_mk_implies(work->system->z3, premises, conclusion));
}

/* A product grows with its factors, by the other factor for each step. */
static void offer_order(refinement *work, const exact_product *low, const exact_product *high) {
    const integer_system *system = work->system;
    Z3_context z3 = system->z3;
    if (low->seen_factors[0] > high->seen_factors[0] ||
        low->seen_factors[1] > high->seen_factors[1])
        return;
    Z3_ast within = Z3_mk_le(z3, low->factors[1], high->factors[1]);
    Z3_ast stepped = exact_sum(system, low->value, high->factors[1]);
    bool is_level = low->seen_factors[0] == high->seen_factors[0];
    Z3_ast grows = Z3_mk_le(z3, is_level ? low->value : stepped, high->value);
    offer_if(work, within, (is_level ? Z3_mk_le : Z3_mk_lt)(z3, low->factors[0], high->factors[0]),
             grows);
    if (high->seen_factors[0] - low->seen_factors[0] != 1 ||
        low->seen_factors[1] != high->seen_factors[1])
        return;
    Z3_ast next = exact_sum(system, low->factors[0], exact_number(system, 1));
    Z3_ast has_stepped = Z3_mk_eq(z3, stepped, high->value);
    Z3_ast is_next = Z3_mk_eq(z3, next, high->factors[0]);
    offer_if(work, Z3_mk_eq(z3, low->factors[1], high->factors[1]), is_next, has_stepped);
}

static void offer_orders(refinement *work) {
    for (uint32_t i = 0; i < work->sides; i++) {
        for (uint32_t k = 0; k < work->sides; k++) {
            exact_product low = oriented(work, i);
            exact_product high = oriented(work, k);
            if (i / 2 != k / 2 && !(low.is_right && high.is_right))
                offer_order(work, &low, &high);
        }
    }
}

static void offer_landmarks(refinement *work) {
    const integer_system *system = work->system;
    for (uint32_t i = 0; i < work->sides; i++) {
        exact_product product = oriented(work, i);
        for (uint32_t k = 0; k < system->landmarks.count && !product.is_right; k++)
            offer(work, comparison_law(system, &product, 0, system->landmarks.items[k]));
    }
}

/* a * m + b * m = (a + b) * m, which is then compared with c * m. */
static void offer_distribution(refinement *work, const exact_product parts[3]) {
    const integer_system *system = work->system;
    Z3_context z3 = system->z3;
    Z3_ast common = parts[0].factors[1];
    exact_product sum = {
        .factors = {exact_sum(system, parts[0].factors[0], parts[1].factors[0]), common},
        .value = exact_sum(system, parts[0].value, parts[1].value)};
    Z3_ast below = Z3_mk_le(z3, exact_sum(system, sum.value, common), parts[2].value);
    Z3_ast above = Z3_mk_ge(z3, sum.value, exact_sum(system, parts[2].value, common));
    Z3_ast beside = Z3_mk_ite(z3, Z3_mk_lt(z3, sum.factors[0], parts[2].factors[0]), below, above);
    Z3_ast level = Z3_mk_eq(z3, sum.value, parts[2].value);
    Z3_ast law = Z3_mk_ite(z3, Z3_mk_eq(z3, sum.factors[0], parts[2].factors[0]), level, beside);
    Z3_ast shared = Z3_mk_eq(z3, common, parts[1].factors[1]);
    offer_if(work, shared, Z3_mk_eq(z3, common, parts[2].factors[1]), law);
}

static void offer_distributions(refinement *work) {
    for (uint32_t i = 0; i < work->sides; i++) {
        exact_product parts[3] = {oriented(work, i)};
        for (uint32_t k = (i | 1) + 1; k < work->sides; k++) {
            parts[1] = oriented(work, k);
            if (parts[1].seen_factors[1] != parts[0].seen_factors[1])
                continue;
            for (uint32_t whole = 0; whole < work->sides; whole++) {
                parts[2] = oriented(work, whole);
                if (parts[2].seen_factors[1] == parts[0].seen_factors[1] &&
                    !(parts[0].is_right && parts[1].is_right && parts[2].is_right))
                    offer_distribution(work, parts);
            }
        }
    }
}

/* (a * b) * c = a * (b * c), which may bring in new products. */
static void offer_associations(refinement *work) {
    integer_system *system = work->system;
    for (uint32_t i = 0; i < 2 * system->own_products; i++) {
        for (uint32_t k = 0; k < 2 * system->own_products; k++) {
            exact_product outer = oriented(work, i);
            exact_product inner = oriented(work, k);
            uint32_t known = system->products.count;
            if (i / 2 == k / 2 || outer.seen_factors[0] != inner.seen_value ||
                inner.seen_factors[0] < 2 || inner.seen_factors[1] < 2 ||
                outer.seen_factors[1] < 2 || known >= PRODUCT_LIMIT)
                continue;
            Z3_ast rest = system_multiply(system, inner.factors[1], outer.factors[1]);
            Z3_ast regrouped = system_multiply(system, inner.factors[0], rest);
            Z3_ast nested = Z3_mk_eq(system->z3, outer.factors[0], inner.value);
            state_if(system, nested, Z3_mk_eq(system->z3, outer.value, regrouped));
            work->found |= system->products.count > known;
        }
    }
}

bool system_refine(integer_system *system, Z3_model model) {
    static void (*const families[])(refinement *) = {offer_orders, offer_landmarks,
                                                     offer_distributions, offer_associations};
    for (uint32_t i = 0; i < system->products.count; i++) {
        exact_product *product = &system->products.items[i];
        for (unsigned side = 0; side < 2; side++)
            product->seen_factors[side] = system_read(system, model, product->factors[side]);
        product->seen_value = system_read(system, model, product->value);
        Z3_ast right = exact_multiple(system, product->factors[0], product->factors[1]);
        product->is_right =
            system_read(system, model, Z3_mk_eq(system->z3, product->value, right)) == 1;
    }
    refinement work = {system, model, 2 * system->products.count, false};
    for (uint32_t i = 0; i < ARRAY_LENGTH(families) && !work.found; i++)
        families[i](&work);
    return work.found;
}

bool system_pin_factors(integer_system *system) {
    bool found = false;
    for (uint32_t i = 0; i < system->products.count; i++) {
        const exact_product *product = &system->products.items[i];
        for (unsigned side = 0; side < 2 && !product->is_right; side++) {
            Z3_ast seen = exact_number(system, product->seen_factors[side]);
            system_state(system, comparison_law(system, product, side, seen));
            found = true;
        }
    }
    return found;
}
