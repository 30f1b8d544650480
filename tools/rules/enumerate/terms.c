/* A term is parsed as the result of a rule whose pattern declares every symbol with its type. */
#include "terms.h"

#include "cost/cost.h"
#include "rules/evaluate.h"
#include "rules/parse.h"
#include "support/attempt.h"
#include "support/map.h"
#include "support/text.h"

#include <string.h>

static const char declarations[] =
    "(rotr $x (rotr $y (rotr $z (rotr $w (rotr $c (rotr A (rotr B (rotr C"
    " (wrap_i64 (rotr $p (rotr $q K)))))))))))";

enum { SAMPLE_COUNT = 192, TERM_EXPRESSION_LIMIT = 128 };

/* The arrays are by expression. The symbols have the same numbers in every term's rule. */
struct term_sampler {
    const rule *owner;
    rule_widths widths;
    sampled_term *term;
    bool is_visited[TERM_EXPRESSION_LIMIT];
    uint64_t shapes[TERM_EXPRESSION_LIMIT];
    uint64_t values[TERM_EXPRESSION_LIMIT][SAMPLE_COUNT];
    bool traps[SAMPLE_COUNT];
};

typedef struct {
    arena *memory;
    byte_vector text;
    rule_list rules;
} rule_text;

static void parse_text(void *state) {
    rule_text *read = state;
    rules_parse(read->memory, "term", span_of(read->text), &read->rules);
}

const rule *rule_from_text(arena *memory, const char *format, ...) {
    rule_text read = {.memory = memory};
    text_append(memory, &read.text, "(version %d)", RULE_FORMAT_VERSION);
    va_list arguments;
    va_start(arguments, format);
    text_append_list(memory, &read.text, format, arguments);
    va_end(arguments);
    failure caught;
    return attempt_reading(memory, &caught, parse_text, &read) ? read.rules.items : NULL;
}

static uint64_t noise(uint64_t first, uint64_t second) {
    return hash_mix(hash_mix(hash_mix(1, first), second), first);
}

/* In most samples the symbols are related or tiny, so that equalities hold now and then. */
static uint64_t sample_value(uint32_t sample, expression_id symbol, uint32_t width) {
    uint64_t own = noise(sample, symbol), shared = noise(sample, 0), sign = integer_sign_bit(width);
    uint64_t choice = noise(own, 1), bit = (uint64_t)1 << own % width;
    const uint64_t edges[] = {0, 1, UINT64_MAX, sign, sign - 1, 2, 0 - (uint64_t)2, 3, width, 31};
    const uint64_t related[] = {shared, shared, shared + 1, ~shared, 0 - shared, shared & own, 0};
    const uint64_t others[] = {own, own >> choice / 8 % 64, bit, bit - 1, 0 - bit, own % width};
    const uint64_t kinds[] = {
        edges[choice % 3],
        edges[choice % 7],
        edges[choice % ARRAY_LENGTH(edges)],
        related[choice % ARRAY_LENGTH(related)],
        others[choice % ARRAY_LENGTH(others)],
        own,
    };
    return kinds[sample % ARRAY_LENGTH(kinds)] & integer_mask(width);
}

static bool is_symbol(const rule_expression *item) {
    return item->kind == RULE_VARIABLE || item->kind == RULE_CONSTANT;
}

term_sampler *sampler_create(arena *memory) {
    term_sampler *sampler = ARENA_NEW(memory, term_sampler);
    sampler->widths = rule_instance(0, 32);
    const rule *declared = rule_from_text(memory, "(rule t %s => 0)", declarations);
    for (expression_id part = 1; part < declared->expressions.count; part++)
        for (uint32_t i = 0; i < SAMPLE_COUNT && is_symbol(rule_at(declared, part)); i++)
            sampler->values[part][i] =
                sample_value(i, part, sampler->widths.of[rule_at(declared, part)->type]);
    return sampler;
}

static void evaluate(term_sampler *sampler, expression_id part) {
    const rule_expression *item = rule_at(sampler->owner, part);
    if (part == 0 || sampler->is_visited[part])
        return;
    sampler->is_visited[part] = true;
    if (is_symbol(item)) {
        sampler->term->symbols++;
        sampler->shapes[part] = part;
        return;
    }
    uint64_t shapes[3];
    for (uint32_t i = 0; i < 3; i++) {
        evaluate(sampler, item->operands[i]);
        shapes[i] = sampler->shapes[item->operands[i]];
    }
    bool swaps =
        item->kind <= INTEGER_ROTR && integer_is_commutative(item->kind) && shapes[0] > shapes[1];
    sampler->shapes[part] =
        noise(noise(noise(item->kind + 256U * item->type, item->bits), shapes[swaps]),
              noise(shapes[!swaps], shapes[2]));
    for (uint32_t i = 0; i < SAMPLE_COUNT; i++) {
        const uint64_t operands[3] = {sampler->values[item->operands[0]][i],
                                      sampler->values[item->operands[1]][i],
                                      sampler->values[item->operands[2]][i]};
        sampler->traps[i] |= !rule_compute(sampler->owner, &sampler->widths, item, operands,
                                           &sampler->values[part][i]);
    }
}

static bool has_symbols(const rule *owner, expression_id part) {
    const rule_expression *item = rule_at(owner, part);
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
        if (has_symbols(owner, item->operands[i]))
            return true;
    return is_symbol(item);
}

/* An instruction that is used again takes a local.tee once, and a local.get each time. */
static uint32_t measure(const term_sampler *sampler, expression_id part, uint8_t *uses) {
    const rule_expression *item = rule_at(sampler->owner, part);
    if (!has_symbols(sampler->owner, part))
        return (uint32_t)cost_of_constant(sampler->widths.of[item->type], sampler->values[part][0])
            .bytes;
    if (item->constant || item->kind == RULE_VARIABLE)
        return LOCAL_ACCESS_BYTES;
    if (++uses[part] > 1)
        return uses[part] == 2 ? 2 * LOCAL_ACCESS_BYTES : LOCAL_ACCESS_BYTES;
    uint32_t size = 1;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
        size += measure(sampler, item->operands[i], uses);
    return size;
}

static void describe(term_sampler *sampler, expression_id root, sampled_term *term) {
    memset(sampler->is_visited, 0, sizeof sampler->is_visited);
    memset(sampler->traps, 0, sizeof sampler->traps);
    sampler->term = term;
    evaluate(sampler, root);
    term->size = measure(sampler, root, (uint8_t[TERM_EXPRESSION_LIMIT]){0});
    term->shape = sampler->shapes[root];
    uint8_t type = rule_at(sampler->owner, root)->type;
    uint64_t values = type, truths = RULE_TYPE_COUNT;
    for (uint32_t i = 0; i < SAMPLE_COUNT; i++) {
        uint64_t value = sampler->values[root][i];
        values = sampler->traps[i] ? noise(values, i) : hash_mix(values, value);
        truths = hash_mix(truths, sampler->traps[i] ? 2 : value != 0);
    }
    term->values = values;
    term->truths = type == RULE_I32 ? truths : 0;
}

bool term_sample(term_sampler *sampler, arena *scratch, const char *text, sampled_term *term) {
    arena_mark mark = arena_position(scratch);
    const rule *owner = rule_from_text(scratch, "(rule t %s => (eqz %s))", declarations, text);
    bool is_term = owner != NULL && owner->expressions.count <= TERM_EXPRESSION_LIMIT;
    *term = (sampled_term){.text = text};
    sampler->owner = owner;
    if (is_term)
        describe(sampler, rule_at(owner, owner->result)->operands[0], term);
    arena_rewind(scratch, mark);
    return is_term;
}
