/* A node's facts as text. Only what the other parts do not already say is printed. */
#include "facts/describe.h"

#include "support/text.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    arena *memory;
    byte_vector *text;
    uint32_t start;
} line;

__attribute__((format(printf, 2, 3))) static void add_part(line out, const char *format, ...) {
    if (out.text->count > out.start)
        text_append(out.memory, out.text, ", ");
    va_list arguments;
    va_start(arguments, format);
    text_append_list(out.memory, out.text, format, arguments);
    va_end(arguments);
}

static void describe_value(line out, const value_facts *value, uint32_t width) {
    const integer_range *range = &value->range;
    if (value_is_constant(value)) {
        add_part(out, "always %" PRId64, range->signed_min);
        return;
    }
    value_facts by_bits = value_reduce((value_facts){value->bits, range_full(width)}, width);
    value_facts by_range = value_reduce((value_facts){.range = *range}, width);
    bool bits_say_more =
        by_range.bits.zeros != value->bits.zeros || by_range.bits.ones != value->bits.ones;
    uint64_t span = range->max - range->min;
    uint64_t signed_span = (uint64_t)range->signed_max - (uint64_t)range->signed_min;
    if (!bits_say_more || memcmp(&by_bits.range, range, sizeof *range) != 0) {
        if (signed_span < span)
            add_part(out, "%" PRId64 "..%" PRId64, range->signed_min, range->signed_max);
        else if (span != integer_mask(width))
            add_part(out, "%" PRIu64 "..%" PRIu64, range->min, range->max);
    }
    if (bits_say_more && value->bits.zeros != 0)
        add_part(out, "zeros 0x%" PRIx64, value->bits.zeros);
    if (bits_say_more && value->bits.ones != 0)
        add_part(out, "ones 0x%" PRIx64, value->bits.ones);
}

void facts_describe(const graph *function, const graph_facts *facts, const value_demand *demands,
                    node_id node, arena *memory, byte_vector *text) {
    line out = {memory, text, text->count};
    const graph_node *subject = node_at(function, node);
    node_id leader = facts_leader(facts, node);
    if (leader != node && !node_is_constant(node_at(function, leader)))
        add_part(out, "equals v%u", leader);
    uint32_t width = facts_width(subject->type);
    if (width == 0 || node_is_constant(subject))
        return;
    value_facts value = facts_of(facts, node);
    describe_value(out, &value, width);
    if (demands[node].only_truth)
        add_part(out, "only tested for zero");
    else if (demands[node].bits != integer_mask(width))
        add_part(out, "demanded 0x%" PRIx64, demands[node].bits);
}
