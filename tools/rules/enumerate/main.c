/* enumerate_rules GRAMMAR OUTPUT.rules
 *
 * Finds rules by exhaustive search. Terms that agree on every sample form a class, and a term that
 * is larger than the smallest of its class suggests a rule. The rule is kept only if the optimizer,
 * with the built-in rules and those found so far, does better with it than without, and if it is
 * proved at every width. Small and general terms come first, so their special cases need no rules.
 * A term that has a smaller equal takes no part in larger ones. */
#include "../text_file.h"
#include "grammar.h"
#include "rules/prove.h"
#include "support/attempt.h"
#include "support/map.h"
#include "support/sort.h"
#include "terms.h"
#include "trial.h"

#include <stdio.h>

/* Samples may agree by chance, and a result may suit only one width, so a class keeps a few. */
enum { CLASS_SIZE = 4 };
/* The newest rules have an index of their own, which is cheap to make again. */
enum { RECENT_RULE_LIMIT = 64, PROOF_EFFORT = 2 };

typedef struct {
    const char *text;
    uint32_t size;
} class_member;

typedef struct {
    class_member members[CLASS_SIZE]; /* the smallest first, and then the oldest */
    uint32_t count;
} term_class;

typedef struct {
    arena memory, scratch;
    char **paths;
    term_sampler *sampler;
    VECTOR(term_class) classes;
    index_map places; /* 1 + an index into `classes`, by a hash of values or of truths */
    rule_list rules;
    uint32_t settled_count;
    const rule_set *settled, *all;
    solver prover;
    byte_vector file;
    const statement *family;
    uint32_t found, undecided; /* in that family */
} enumerator;

/* Returns whether the term is now the best of its class. */
static bool join_class(enumerator *work, uint64_t hash, const sampled_term *term) {
    if (map_get(&work->places, hash) == 0) {
        VECTOR_PUSH(&work->memory, &work->classes, (term_class){0});
        map_put(&work->memory, &work->places, hash, work->classes.count);
    }
    term_class *joined = &work->classes.items[map_get(&work->places, hash) - 1];
    class_member newcomer = {term->text, term->size};
    uint32_t place = 0;
    while (place < joined->count && joined->members[place].size <= term->size)
        if (strcmp(joined->members[place++].text, term->text) == 0)
            return place == 1;
    if (place == CLASS_SIZE)
        return false;
    joined->count += joined->count < CLASS_SIZE;
    memmove(&joined->members[place + 1], &joined->members[place],
            (joined->count - 1 - place) * sizeof newcomer);
    joined->members[place] = newcomer;
    return place == 0;
}

static const rule_set *index_with(const enumerator *work, arena *memory, const rule *newest) {
    rule_list recent = {0};
    for (uint32_t i = work->settled_count; i < work->rules.count; i++)
        VECTOR_PUSH(memory, &recent, work->rules.items[i]);
    VECTOR_PUSH(memory, &recent, *newest);
    return rule_set_index(memory, recent, work->settled);
}

static void keep_rule(enumerator *work, const char *text) {
    const rule *kept = rule_from_text(&work->memory, "%s", text);
    work->all = index_with(work, &work->memory, kept);
    VECTOR_PUSH(&work->memory, &work->rules, *kept);
    if (work->rules.count - work->settled_count == RECENT_RULE_LIMIT) {
        work->all = work->settled = rule_set_index(&work->memory, work->rules, &builtin_rules);
        work->settled_count = work->rules.count;
    }
    text_append(&work->memory, &work->file, "%s%s\n", work->found++ == 0 ? "\n" : "", text);
}

typedef enum {
    CLAIM_FAILS,  /* it is wrong, undecided or of no use */
    CLAIM_NARROW, /* the optimizer now does as well, but its result has fewer types */
    CLAIM_SETTLES,
} claim_outcome;

static const char *claim_text(enumerator *work, const char *pattern, const char *result) {
    byte_vector text = {0};
    text_append(&work->scratch, &text,
                work->family->kind == STATEMENT_CONDITIONS ? "(rule %s-%u (condition %s) => %s)"
                                                           : "(rule %s-%u %s => %s)",
                work->family->name, work->found + 1, pattern, result);
    return text_string(&work->scratch, &text);
}

/* `instance` says at which widths the optimizer is tried. */
static claim_outcome try_claim(enumerator *work, const char *pattern, const char *result,
                               uint32_t instance) {
    arena *scratch = &work->scratch;
    const char *text = claim_text(work, pattern, result);
    const rule *claim = rule_from_text(scratch, "%s", text);
    if (claim == NULL)
        return CLAIM_FAILS;
    rule_widths widths = rule_instance(instance, 32);
    uint32_t before = trial_pattern_bytes(scratch, work->all, claim, widths);
    if (before > trial_result_bytes(scratch, claim, widths)) {
        if (trial_pattern_bytes(scratch, index_with(work, scratch, claim), claim, widths) >= before)
            return CLAIM_FAILS;
        proof_verdict verdict =
            rule_prove(scratch, &work->prover, claim, rule_proof_budget(PROOF_EFFORT)).verdict;
        work->undecided += verdict == PROOF_UNKNOWN;
        if (verdict != PROOF_VALID)
            return verdict == PROOF_UNKNOWN ? CLAIM_SETTLES : CLAIM_FAILS;
        keep_rule(work, text);
    }
    const rule *alone = rule_from_text(scratch, "%s", claim_text(work, pattern, "0"));
    return claim->generic_count < alone->generic_count ? CLAIM_NARROW : CLAIM_SETTLES;
}

/* Returns whether the term gives way to a smaller one. */
static bool reduce(enumerator *work, const sampled_term *term) {
    uint64_t hash = work->family->kind == STATEMENT_CONDITIONS ? term->truths : term->values;
    if (hash == 0)
        return false;
    const term_class *equals = &work->classes.items[map_get(&work->places, hash) - 1];
    bool is_reduced = false;
    for (uint32_t i = 0; i < equals->count && equals->members[i].size < term->size; i++) {
        arena_mark mark = arena_position(&work->scratch);
        claim_outcome outcome =
            try_claim(work, term->text, equals->members[i].text, is_reduced ? UINT32_MAX : 0);
        arena_rewind(&work->scratch, mark);
        is_reduced |= outcome != CLAIM_FAILS;
        if (outcome == CLAIM_SETTLES)
            break;
    }
    return is_reduced;
}

static int compare_terms(const void *left, const void *right) {
    const sampled_term *first = left;
    const sampled_term *second = right;
    if (first->size != second->size)
        return first->size < second->size ? -1 : 1;
    if (first->symbols != second->symbols)
        return first->symbols > second->symbols ? -1 : 1;
    return strcmp(first->text, second->text);
}

static void work_through(enumerator *work, statement *family) {
    arena_mark mark = arena_position(&work->scratch);
    sampled_term *terms = ARENA_ARRAY(&work->scratch, sampled_term, family->members.count);
    uint32_t count = 0;
    index_map shapes = {0};
    for (uint32_t i = 0; i < family->members.count; i++) {
        sampled_term *term = &terms[count];
        if (!term_sample(work->sampler, &work->scratch, family->members.items[i], term) ||
            map_get(&shapes, term->shape) != 0)
            continue;
        map_put(&work->scratch, &shapes, term->shape, 1);
        if (term->truths != 0)
            join_class(work, term->truths, term);
        count += join_class(work, term->values, term) || family->kind != STATEMENT_RESULTS;
    }
    sort_items(terms, count, sizeof *terms, compare_terms);
    work->family = family;
    work->found = work->undecided = family->members.count = 0;
    for (uint32_t i = 0; i < count; i++)
        if (family->kind == STATEMENT_RESULTS || !reduce(work, &terms[i]))
            family->members.items[family->members.count++] = terms[i].text;
    (void)fprintf(stderr, "%s: %u terms, %u left, %u rules, %u undecided\n", family->name, count,
                  family->members.count, work->found, work->undecided);
    arena_rewind(&work->scratch, mark);
}

static void enumerate(void *state) {
    enumerator *work = state;
    arena *memory = &work->memory;
    grammar reader = {
        .lexer = lexer_open(memory, work->paths[0], text_file_read(memory, work->paths[0]))};
    work->sampler = sampler_create(memory);
    text_append(memory, &work->file,
                ";; Written by tools/rules/rebuild.mjs from tools/rules/search.grammar.\n"
                "(version %d)\n",
                RULE_FORMAT_VERSION);
    for (statement *next = grammar_next(&reader); next != NULL; next = grammar_next(&reader))
        if (next->kind != STATEMENT_WORDS)
            work_through(work, next);
    text_file_write(memory, work->paths[1], work->file);
}

int main(int count, char **arguments) {
    if (count != 3) {
        (void)fputs("usage: enumerate_rules GRAMMAR OUTPUT.rules\n", stderr);
        return 2;
    }
    failure caught;
    enumerator work = {.memory = {.failure = &caught},
                       .scratch = {.failure = &caught},
                       .paths = arguments + 1,
                       .settled = &builtin_rules,
                       .all = &builtin_rules};
    bool succeeded = attempt_run(&work.memory, &caught, enumerate, &work);
    if (!succeeded)
        (void)fprintf(stderr, "%s\n", caught.message);
    solver_reset(&work.prover);
    arena_release(&work.scratch);
    arena_release(&work.memory);
    return succeeded ? 0 : 1;
}
