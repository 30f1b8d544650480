/* Shares out --max-growth from sizes alone, so that the result does not depend on timing. */
#include "driver/growth.h"

#include "support/level.h"
#include "support/sort.h"

#include <stdlib.h>
#include <string.h>

enum { DEFAULT_PERCENT = 2, DEFAULT_BYTES = 2048, LARGEST_BUDGET = 1 << 30 };

/* A small kernel may need a few kilobytes for vector versions of its loops. */
enum { LEAST_ALLOWANCE = 6144 };

/* Reads "BYTES" or "N%". Returns a negative number for anything else. */
static double read_limit(const char *text, size_t code_bytes) {
    char *end = NULL;
    double number = strtod(text, &end);
    if (end == text || end != text + strspn(text, "0123456789."))
        return -1;
    if (strcmp(end, "%") == 0)
        return number * (double)code_bytes / 100;
    return *end == '\0' && strchr(text, '.') == NULL ? number : -1;
}

bool growth_limit_is_valid(const char *text) {
    return read_limit(text, 1) >= 0;
}

uint32_t growth_budget(const settings *chosen, size_t code_bytes) {
    if (!level_of(chosen)->favors_speed)
        return 0;
    if (chosen->max_growth == NULL) {
        size_t share = code_bytes * DEFAULT_PERCENT / 100;
        return share > DEFAULT_BYTES ? (uint32_t)share : DEFAULT_BYTES;
    }
    double limit = read_limit(chosen->max_growth, code_bytes);
    return limit < (double)LARGEST_BUDGET ? (uint32_t)limit : LARGEST_BUDGET;
}

uint32_t growth_allowance(uint32_t budget, size_t body_bytes) {
    size_t wanted = body_bytes > LEAST_ALLOWANCE ? body_bytes : LEAST_ALLOWANCE;
    return wanted < budget ? (uint32_t)wanted : budget;
}

static int worthier_first(const void *left, const void *right) {
    const growth_claim *a = left;
    const growth_claim *b = right;
    double a_rate = a->worth / a->bytes;
    double b_rate = b->worth / b->bytes;
    if (a_rate != b_rate)
        return a_rate > b_rate ? -1 : 1;
    return (a->function_index > b->function_index) - (a->function_index < b->function_index);
}

index_vector growth_refuse(arena *memory, growth_claim *claims, uint32_t count,
                           uint64_t available) {
    index_vector refused = {0};
    if (count != 0)
        sort_items(claims, count, sizeof *claims, worthier_first);
    for (uint32_t i = 0; i < count; i++) {
        if (claims[i].bytes <= available)
            available -= claims[i].bytes;
        else
            VECTOR_PUSH(memory, &refused, claims[i].function_index);
    }
    return refused;
}
