/* Names and sums of counters. */
#include "support/counters.h"

const counter_row counter_rows[COUNTER_COUNT] = {
#define COUNTER(field, help) {#field, help, offsetof(counters, field)},
#include "support/counters.def"
#undef COUNTER
};

uint64_t counter_value(const counters *counted, const counter_row *row) {
    return *(const uint64_t *)((const char *)counted + row->offset);
}

void counters_add(counters *sum, const counters *part) {
#define COUNTER(field, help) sum->field += part->field;
#include "support/counters.def"
#undef COUNTER
}
