/* A thin cover over support/text.h. */
#include "cli/system/format.h"

#include "support/text.h"

const char *format_string(arena *memory, const char *format, ...) {
    byte_vector text = {0};
    va_list values;
    va_start(values, format);
    text_append_list(memory, &text, format, values);
    va_end(values);
    return text_string(memory, &text);
}
