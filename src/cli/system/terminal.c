/* Escapes whatever a terminal would act on rather than show. */
#include "cli/system/terminal.h"

#include <string.h>

static bool is_printable(uint32_t code) {
    bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
    bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    bool surrogate = code >= 0xd800 && code < 0xe000;
    return !control && !reorders && !surrogate && code <= 0x10ffff;
}

size_t printable_length(const uint8_t *text, size_t size) {
    static const uint32_t least_code[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return is_printable(text[0]) ? 1 : 0;
    size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
    if (text[0] < 0xc0 || text[0] >= 0xf8 || length > size)
        return 0;
    uint32_t code = text[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fU);
    }
    return code >= least_code[length] && is_printable(code) ? length : 0;
}

void terminal_print_name(FILE *stream, byte_span name) {
    for (size_t position = 0; position < name.size;) {
        size_t length = printable_length(name.data + position, name.size - position);
        if (length == 0)
            (void)fprintf(stream, "\\x%02x", name.data[position++]);
        else
            (void)fwrite(name.data + position, 1, length, stream);
        position += length;
    }
}

void terminal_print_text(FILE *stream, const char *text) {
    terminal_print_name(stream, span_of_text(text));
}
