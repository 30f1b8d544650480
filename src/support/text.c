/* Measures the text first, so that nothing is cut off. */
#include "support/text.h"

#include <stdio.h>

void text_append_list(arena *memory, byte_vector *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): copied on the line above */
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length <= 0)
        return;
    VECTOR_RESERVE(memory, text, (size_t)text->count + (size_t)length + 1);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started by the caller */
    (void)vsnprintf((char *)text->items + text->count, (size_t)length + 1, format, arguments);
    text->count += (uint32_t)length;
}

void text_append(arena *memory, byte_vector *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_append_list(memory, text, format, arguments);
    va_end(arguments);
}

const char *text_string(arena *memory, byte_vector *text) {
    VECTOR_PUSH(memory, text, '\0');
    text->count--;
    return (const char *)text->items;
}
