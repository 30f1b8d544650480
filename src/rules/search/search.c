/* Enumerates expressions from the bottom up, by their number of new instructions. The leaves are
 * the parts of the pattern and some constants. Expressions that agree on every sample are one, and
 * one that agrees with the pattern goes to the prover of rules, which tries many more samples
 * first. */
#include "rules/search/search.h"

#include "rules/evaluate.h"
#include "rules/prove.h"
#include "rules/search/alphabet.h"
#include "rules/search/pattern.h"
#include "solver/float_query.h"
#include "support/map.h"

enum { SAMPLE_COUNT = 24, MOST_INSTRUCTIONS = 4, MOST_UNKNOWNS = 2, KEPT_REFUTATIONS = 16 };
enum { VECTOR_TICKS = 4, PROOF_TICKS = 700, CHEAPEST_USE_BYTES = LOCAL_ACCESS_BYTES + 1 };

typedef struct candidate {
    const numeric_letter *letter; /* NULL for a leaf */
    const struct candidate *operands[3];
    expression_id part; /* of a leaf; 0 for a constant that the pattern does not have */
    uint8_t type;
    uint32_t variables; /* a bit for each that it reads */
    code_cost cost;
    wasm_bits values[SAMPLE_COUNT];
} candidate;

typedef VECTOR(const candidate *) candidate_list;

typedef struct {
    arena *memory;
    rule *subject;
    numeric_request request;
    numeric_outcome outcome; /* its cost is the one to beat */
    int64_t ticks;
    uint32_t unknowns, refutation_count;
    const wasm_bits *refutations[KEPT_REFUTATIONS]; /* of earlier candidates, by variable */
    candidate *parts;                               /* by expression */
    const candidate *goal;
    uint32_t needed; /* the variables on which the goal is seen to depend */
    candidate_list bank[MOST_INSTRUCTIONS][RULE_GENERIC]; /* by new instructions and type */
    index_map cheapest;                                   /* 1 + the bytes, by a hash of values */
} numeric_searcher;

static value_type type_of(const candidate *value) {
    return rule_value_type(&RULE_FIXED_WIDTHS, value->type);
}

static wasm_bits draw_bits(uint64_t noise, value_type type) {
    if (type_is_float(type))
        return (wasm_bits){{sample_float(noise, number_width(type))}};
    if (type != TYPE_V128)
        return (wasm_bits){{sample_number(noise, number_width(type))}};
    return (wasm_bits){{sample_number(noise, 64), sample_number(hash_mix(noise, 0), 64)}};
}

/* The first samples are noise, which tells most candidates apart at once. Later a variable often
 * equals another leaf, so that comparisons go both ways. */
static wasm_bits draw_variable(const numeric_searcher *search, expression_id part,
                               uint32_t sample) {
    const candidate *own = &search->parts[part];
    uint64_t noise = hash_mix(hash_mix(sample, part), sample);
    uint32_t width = number_width(type_of(own));
    if (sample < 2 && !type_is_float(type_of(own)))
        return (wasm_bits){{noise & integer_mask(width), width > 64 ? hash_mix(noise, 0) : 0}};
    expression_id other = (expression_id)(noise >> 40) % search->subject->pattern + 1;
    const rule_expression *source = rule_at(search->subject, other);
    if (sample < SAMPLE_COUNT / 2 || source->type != own->type)
        return draw_bits(noise, type_of(own));
    if (source->constant)
        return pattern_constant(search->subject, other);
    return other < part ? search->parts[other].values[sample] : draw_bits(noise, type_of(own));
}

/* Returns false if the result is an open NaN. */
static bool apply_letter(const numeric_letter *letter, wasm_bits operands[4], wasm_bits *value) {
    operands[letter->arity] = letter->immediate;
    if (letter->opcode != OP_SELECT)
        return numeric_evaluate(letter->opcode, operands, value) == EVALUATION_VALUE;
    *value = operands[operands[2].halves[0] == 0];
    return true;
}

static bool compute(const candidate *made, uint32_t sample, wasm_bits *value) {
    wasm_bits operands[4] = {0};
    for (uint32_t position = 0; position < made->letter->arity; position++)
        operands[position] = made->operands[position]->values[sample];
    return apply_letter(made->letter, operands, value);
}

static void spend(numeric_searcher *search, const candidate *made, uint32_t evaluations) {
    bool has_lanes = made->letter->types[0] == RULE_V128 || made->type == RULE_V128;
    search->ticks -= (int64_t)evaluations * (has_lanes ? VECTOR_TICKS : 1);
}

static void describe(candidate *made, const numeric_letter *letter) {
    made->letter = letter;
    made->type = letter->result;
    made->part = 0;
    made->variables = 0;
    made->cost = letter->cost;
    for (uint32_t position = 0; position < 3 && position < letter->arity; position++) {
        made->variables |= made->operands[position]->variables;
        made->cost = cost_plus(made->cost, made->operands[position]->cost);
    }
}

static void make_constant(candidate *made, uint32_t type, wasm_bits value) {
    *made = (candidate){.type = (uint8_t)type, .cost.time = 1};
    uint32_t opcode = rule_constant_opcode(type_of(made));
    made->cost.bytes = wasm_instruction_size(
        &(wasm_instruction){.opcode = opcode, .immediate = immediate_of_bits(opcode, value)});
    for (uint32_t sample = 0; sample < SAMPLE_COUNT; sample++)
        made->values[sample] = value;
}

static void describe_part(numeric_searcher *search, expression_id part, uint32_t *variable_count) {
    const rule *subject = search->subject;
    const rule_expression *item = rule_at(subject, part);
    candidate *own = &search->parts[part];
    if (item->constant) {
        make_constant(own, item->type, pattern_constant(subject, part));
    } else if (item->kind == RULE_VARIABLE) {
        *own = (candidate){.type = item->type,
                           .variables = 1U << (*variable_count)++,
                           .cost = cost_of_accesses(1)};
        for (uint32_t sample = 0; sample < SAMPLE_COUNT; sample++)
            own->values[sample] = draw_variable(search, part, sample);
    } else {
        uint32_t arity = rule_operators[item->kind].arity;
        for (uint32_t position = 0; position < ARRAY_LENGTH(own->operands); position++)
            own->operands[position] = &search->parts[item->operands[position]];
        numeric_letter *letter = ARENA_NEW(search->memory, numeric_letter);
        *letter = numeric_letter_of(pattern_opcode(subject, item), item->type,
                                    rule_has_immediate(item) ? own->operands[arity - 1]->values[0]
                                                             : (wasm_bits){0});
        describe(own, letter);
        for (uint32_t sample = 0; sample < SAMPLE_COUNT; sample++)
            compute(own, sample, &own->values[sample]);
    }
    own->part = part;
}

/* The part's value on a sample, with one variable's taken from the next sample. */
static wasm_bits value_if_varied(const candidate *part, uint32_t variable, uint32_t sample) {
    if ((part->variables & variable) == 0 || part->letter == NULL)
        return part->values[(sample + (part->variables == variable)) % SAMPLE_COUNT];
    wasm_bits operands[4] = {0}, value = {0};
    for (uint32_t position = 0; position < part->letter->arity; position++)
        operands[position] = value_if_varied(part->operands[position], variable, sample);
    apply_letter(part->letter, operands, &value);
    return value;
}

static uint32_t find_needed(const candidate *goal) {
    uint32_t needed = 0;
    for (uint32_t variable = 1; variable <= goal->variables; variable *= 2)
        for (uint32_t sample = 0; sample < SAMPLE_COUNT && (needed & variable) == 0; sample++)
            if (!bits_equal(value_if_varied(goal, variable, sample), goal->values[sample]))
                needed |= variable;
    return needed;
}

/* Whether it could be a part of a result, which must also read every variable that is needed. */
static bool may_pay(const numeric_searcher *search, code_cost cost, uint32_t variables) {
    int32_t missing = __builtin_popcount(search->needed & ~variables);
    cost =
        cost_plus(cost, cost_times((code_cost){.bytes = CHEAPEST_USE_BYTES, .time = 2}, missing));
    cost.compressed = search->outcome.cost.compressed;
    return cost.bytes < search->request.byte_limit &&
           cost_is_less(search->request.objective, cost, search->outcome.cost);
}

static expression_id write_candidate(numeric_searcher *search, const candidate *made) {
    if (made->part != 0)
        return made->part;
    const numeric_letter *letter = made->letter;
    if (letter == NULL)
        return pattern_add_constant(search->memory, search->subject, type_of(made),
                                    made->values[0]);
    expression_id operands[3] = {0};
    for (uint32_t position = 0; position < letter->arity; position++)
        operands[position] = write_candidate(search, made->operands[position]);
    if (opcode_is_numeric(letter->opcode) && numeric_arity(letter->opcode) > letter->arity)
        operands[letter->arity] = pattern_add_constant(
            search->memory, search->subject, numeric_operand_type(letter->opcode, letter->arity),
            letter->immediate);
    return pattern_add_instruction(search->memory, search->subject, letter->opcode, type_of(made),
                                   operands);
}

static void keep_refutation(numeric_searcher *search, const uint64_t *inputs) {
    wasm_bits *kept = ARENA_ARRAY(search->memory, wasm_bits, search->subject->pattern);
    for (expression_id part = 1; part < search->subject->pattern; part++)
        kept[part] = rule_input(search->subject, inputs, part);
    search->refutations[search->refutation_count++ % KEPT_REFUTATIONS] = kept;
}

/* On the variables' values in a refutation. */
static wasm_bits value_on(const candidate *made, const wasm_bits *variables) {
    if (made->letter == NULL)
        return made->variables != 0 ? variables[made->part] : made->values[0];
    wasm_bits operands[4] = {0}, value = {0};
    for (uint32_t position = 0; position < made->letter->arity; position++)
        operands[position] = value_on(made->operands[position], variables);
    apply_letter(made->letter, operands, &value);
    return value;
}

/* An earlier result stays among the expressions, where nothing refers to it. */
static void try_proof(numeric_searcher *search, const candidate *made) {
    rule *subject = search->subject;
    uint32_t count = subject->expressions.count;
    expression_id best = subject->result;
    subject->result = write_candidate(search, made);
    solver prover = {0};
    rule_proof proof = rule_prove(search->memory, &prover, subject, search->request.proof_budget);
    solver_reset(&prover);
    if (proof.inputs != NULL)
        keep_refutation(search, proof.inputs);
    search->outcome.proofs++;
    search->ticks -= PROOF_TICKS;
    if (proof.verdict == PROOF_VALID) {
        search->outcome.found = true;
        search->outcome.cost = made->cost;
        return;
    }
    subject->result = best;
    subject->expressions.count = count;
    if (proof.verdict == PROOF_UNKNOWN && ++search->unknowns == MOST_UNKNOWNS)
        search->ticks = 0;
}

static bool is_exhausted(const numeric_searcher *search) {
    return search->ticks <= 0 || search->subject->expressions.count > RULE_EXPRESSION_LIMIT / 2;
}

/* Whether one NaN may stand for another is for the proof to say. */
static bool may_agree(const candidate *made, wasm_bits wanted, wasm_bits value) {
    uint32_t width = number_width(type_of(made));
    return bits_equal(wanted, value) ||
           (type_is_float(type_of(made)) && float_is_nan(wanted.halves[0], width) &&
            float_is_nan(value.halves[0], width) && made->letter != NULL &&
            float_is_arithmetic(float_kind_of(made->letter->opcode)));
}

/* Computes its values, if it is no leaf, only for as long as they agree. */
static void test(numeric_searcher *search, candidate *made) {
    if (made->type != search->goal->type || (search->needed & ~made->variables) != 0 ||
        !may_pay(search, made->cost, made->variables) || is_exhausted(search))
        return;
    search->outcome.candidates++;
    for (uint32_t sample = 0; sample < SAMPLE_COUNT; sample++) {
        if (made->letter != NULL && made->part == 0) {
            spend(search, made, 1);
            compute(made, sample, &made->values[sample]);
        }
        if (!may_agree(made, search->goal->values[sample], made->values[sample]))
            return;
    }
    for (uint32_t index = 0; index < search->refutation_count && index < KEPT_REFUTATIONS;
         index++) {
        const wasm_bits *variables = search->refutations[index];
        search->ticks -= RULE_INSTRUCTION_LIMIT;
        if (!may_agree(made, value_on(search->goal, variables), value_on(made, variables)))
            return;
    }
    try_proof(search, made);
}

static void deposit(numeric_searcher *search, const candidate *made, uint32_t level) {
    uint64_t hash = made->type;
    for (uint32_t sample = 0; sample < SAMPLE_COUNT; sample++)
        hash = hash_mix(hash_mix(hash, made->values[sample].halves[0]),
                        made->values[sample].halves[1]);
    uint32_t known = map_get(&search->cheapest, hash);
    if (known != 0 && known <= made->cost.bytes + 1)
        return;
    map_put(search->memory, &search->cheapest, hash, (uint32_t)made->cost.bytes + 1);
    VECTOR_PUSH(search->memory, &search->bank[level][made->type],
                arena_copy(search->memory, made, sizeof *made));
}

static void add_leaf(numeric_searcher *search, candidate *leaf) {
    if (!may_pay(search, leaf->cost, leaf->variables))
        return;
    test(search, leaf);
    deposit(search, leaf, 0);
}

static void add_constant(numeric_searcher *search, uint32_t type, wasm_bits value) {
    candidate constant;
    make_constant(&constant, type, value);
    add_leaf(search, &constant);
}

static void add_folded(numeric_searcher *search, const numeric_letter *letter,
                       const candidate *first, const candidate *second) {
    candidate made = {.letter = letter, .operands = {first, second}};
    wasm_bits value = {0};
    if (first->type == letter->types[0] &&
        (letter->arity == 1 || (letter->arity == 2 && second->type == letter->types[1])) &&
        compute(&made, 0, &value))
        add_constant(search, letter->result, value);
}

/* The pattern's constants in its other types, and what its own instructions make of two of them. */
static void add_derived_constants(numeric_searcher *search, numeric_alphabet letters) {
    candidate_list constants = {0};
    for (const candidate *user = search->parts + 1; user <= search->goal; user++)
        for (uint32_t position = 0; user->letter != NULL && position < user->letter->arity;
             position++)
            if (user->operands[position]->variables == 0)
                VECTOR_PUSH(search->memory, &constants, user->operands[position]);
    for (uint32_t first = 0; first < constants.count; first++) {
        const candidate *own = constants.items[first];
        add_constant(search, own->type, own->values[0]);
        for (uint32_t index = 0; index < letters.count; index++) {
            const numeric_letter *letter = &letters.items[index];
            if (letter->arity == 1 &&
                (letter->result != own->type || numeric_float_kind(letter->opcode) == FLOAT_NEG))
                add_folded(search, letter, own, NULL);
        }
        for (uint32_t second = 0; second < constants.count; second++)
            for (const candidate *user = search->parts + 1; user <= search->goal; user++)
                if (second != first && user->letter != NULL && user->letter->arity == 2)
                    add_folded(search, user->letter, own, constants.items[second]);
    }
}

/* The byte of either vector that a byte of the goal always is, or a larger number. */
static uint32_t find_pick(const candidate *goal, const candidate *const vectors[2],
                          uint32_t place) {
    for (uint32_t pick = 0; pick < 2 * VECTOR_BYTES; pick++) {
        uint32_t sample = 0;
        while (sample < SAMPLE_COUNT &&
               bits_lane(vectors[pick / VECTOR_BYTES]->values[sample], pick % VECTOR_BYTES, 8) ==
                   bits_lane(goal->values[sample], place, 8))
            sample++;
        if (sample == SAMPLE_COUNT)
            return pick;
    }
    return UINT32_MAX;
}

/* A shuffle's mask is read off the samples. */
static void try_shuffle(numeric_searcher *search, const candidate *first, const candidate *second) {
    candidate made = {.operands = {first, second}};
    wasm_bits mask = {0};
    for (uint32_t place = 0; place < VECTOR_BYTES; place++) {
        uint32_t pick = find_pick(search->goal, made.operands, place);
        search->ticks -= VECTOR_TICKS;
        if (pick == UINT32_MAX)
            return;
        bits_fill_lane(&mask, place, 8, pick);
    }
    numeric_letter letter = numeric_letter_of(OP_I8X16_SHUFFLE, RULE_V128, mask);
    describe(&made, &letter);
    test(search, &made);
}

static void add_leaves(numeric_searcher *search, numeric_alphabet letters) {
    for (candidate *part = search->parts + 1; part < search->goal; part++)
        if (part->variables != 0)
            add_leaf(search, part);
    add_derived_constants(search, letters);
    if (search->needed == 0)
        add_constant(search, search->goal->type, search->goal->values[0]);
    for (uint32_t type = 0; type < RULE_V128; type++)
        add_constant(search, type, (wasm_bits){0});
    const candidate_list *vectors = &search->bank[0][RULE_V128];
    for (uint32_t second = 0; second < vectors->count && search->goal->type == RULE_V128; second++)
        for (uint32_t first = 0; first <= second; first++)
            try_shuffle(search, vectors->items[first], vectors->items[second]);
}

/* One instruction, with some of its operands chosen. */
typedef struct {
    const numeric_letter *letter;
    uint32_t level;
    bool deposits; /* or else tests */
    uint32_t levels[3], indices[3];
    candidate made;
} enumeration;

static void visit(numeric_searcher *search, enumeration *at) {
    candidate *made = &at->made;
    describe(made, at->letter);
    if (!at->deposits) {
        test(search, made);
    } else if ((made->variables != 0 || made->type == RULE_V128) &&
               may_pay(search, cost_plus(made->cost, (code_cost){1, 1, 0}), made->variables)) {
        spend(search, made, SAMPLE_COUNT);
        for (uint32_t sample = 0; sample < SAMPLE_COUNT; sample++)
            compute(made, sample, &made->values[sample]);
        deposit(search, made, at->level);
    }
}

static bool is_exchanged(const enumeration *at, uint32_t position) {
    return position == 1 && at->letter->commutes &&
           (at->levels[1] != at->levels[0] ? at->levels[1] > at->levels[0]
                                           : at->indices[1] < at->indices[0]);
}

/* The operands from `position` on have `left` new instructions among them. */
static void enumerate(numeric_searcher *search, enumeration *at, uint32_t position, uint32_t left) {
    if (position == at->letter->arity) {
        visit(search, at);
        return;
    }
    for (uint32_t level = position + 1 == at->letter->arity ? left : 0; level <= left; level++) {
        const candidate_list *choices = &search->bank[level][at->letter->types[position]];
        at->levels[position] = level;
        for (uint32_t index = 0; index < choices->count && --search->ticks > 0; index++) {
            at->indices[position] = index;
            at->made.operands[position] = choices->items[index];
            if (!is_exchanged(at, position))
                enumerate(search, at, position + 1, left - level);
        }
    }
}

static void sweep(numeric_searcher *search, numeric_alphabet letters, uint32_t level,
                  bool deposits) {
    enumeration at = {.level = level, .deposits = deposits};
    for (uint32_t index = 0; index < letters.count; index++) {
        at.letter = &letters.items[index];
        if ((wasm_opcode_describe(at.letter->opcode)->feature & ~search->request.features) == 0 &&
            (deposits || at.letter->result == search->goal->type))
            enumerate(search, &at, 0, level - 1);
    }
}

numeric_outcome numeric_search(arena *memory, rule *subject, numeric_request request) {
    numeric_searcher search = {.memory = memory,
                               .subject = subject,
                               .request = request,
                               .ticks = (int64_t)request.ticks,
                               .parts = ARENA_ARRAY(memory, candidate, subject->pattern + 1)};
    uint32_t variable_count = 0, instruction_count = 0;
    for (expression_id part = 1; part <= subject->pattern; part++) {
        describe_part(&search, part, &variable_count);
        instruction_count += search.parts[part].letter != NULL;
    }
    search.goal = &search.parts[subject->pattern];
    search.needed = find_needed(search.goal);
    search.outcome.cost = search.goal->cost;
    if (request.byte_limit == 0)
        search.request.byte_limit = search.goal->cost.bytes + 1;
    numeric_alphabet letters = numeric_alphabet_for(memory, subject);
    add_leaves(&search, letters);
    for (uint32_t level = 1; level <= MOST_INSTRUCTIONS && level <= instruction_count; level++) {
        if (level > 1)
            sweep(&search, letters, level - 1, true);
        sweep(&search, letters, level, false);
    }
    return search.outcome;
}
