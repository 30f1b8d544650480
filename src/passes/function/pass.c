/* Services for passes. */
#include "passes/function/pass.h"

#include "graph/analysis.h"

#include "support/clock.h"
#include "support/text.h"

bool pass_out_of_time(const pass_context *context) {
    return context->deadline > 0 && clock_seconds() >= context->deadline;
}

void pass_note(const graph *function, pass_context *context, const char *format, ...) {
    if (context->notes == NULL)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_append_list(function->memory, context->notes, format, arguments);
    va_end(arguments);
    bytes_append(function->memory, context->notes, "\n", 1);
}

bool pass_may_merge(const graph *function, const pass_context *context, node_id first,
                    node_id second) {
    return context->positions.table == NULL ||
           (node_effects(function, first) & (EFFECT_TRAPS | EFFECT_THROWS)) == 0 ||
           positions_agree(context->positions, node_at(function, first)->offset,
                           node_at(function, second)->offset);
}
