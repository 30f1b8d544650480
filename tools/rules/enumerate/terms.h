/* Terms as text, with what tells them apart: their size, and their values on fixed samples. */
#ifndef TOOLS_RULES_ENUMERATE_TERMS_H
#define TOOLS_RULES_ENUMERATE_TERMS_H

#include "rules/rule.h"

typedef struct {
    const char *text;
    uint32_t size;    /* in bytes of code, with a constant's value unknown taken to be short */
    uint32_t symbols; /* how many different ones it has */
    uint64_t shape;   /* equal for terms that differ only in the order of commuting operands */
    uint64_t values;  /* a hash of them, with its traps */
    uint64_t truths;  /* the same for whether each is zero; 0 unless it is an i32 */
} sampled_term;

typedef struct term_sampler term_sampler;

term_sampler *sampler_create(arena *memory);
/* Returns false if the text is not well typed. Nothing is left in `scratch`. */
bool term_sample(term_sampler *sampler, arena *scratch, const char *text, sampled_term *term);

/* Parses one rule, formatted as by printf. Returns NULL if it is malformed. */
__attribute__((format(printf, 2, 3))) const rule *rule_from_text(arena *memory, const char *format,
                                                                 ...);

#endif
