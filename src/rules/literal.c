/* The C library rounds floats. It is given them without a point, which the locale might spell in
 * another way. */
#include "rules/literal.h"

#include "support/text.h"
#include "wasm/floats.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXPONENT_LIMIT = 100000, MOST_DIGITS = 17 };

typedef struct {
    const char *next, *end;
    bool is_negative;
    uint32_t base;
} number_reader;

static bool accept(number_reader *reader, const char *text) {
    size_t length = strlen(text);
    if ((size_t)(reader->end - reader->next) < length || memcmp(reader->next, text, length) != 0)
        return false;
    reader->next += length;
    return true;
}

/* Returns whether it is a minus. */
static bool accept_sign(number_reader *reader) {
    return !accept(reader, "+") && accept(reader, "-");
}

static number_reader open_number(rule_token word) {
    number_reader reader = {word.text, word.text + word.length, false, 10};
    reader.is_negative = accept_sign(&reader);
    reader.base = accept(&reader, "0x") ? 16 : 10;
    return reader;
}

static uint32_t digit_at(const number_reader *reader, const char *place) {
    if (place >= reader->end)
        return UINT32_MAX;
    if (*place >= '0' && *place <= '9')
        return (uint32_t)(*place - '0');
    int lower = *place | 0x20;
    return lower >= 'a' && lower <= 'f' ? (uint32_t)(lower - 'a' + 10) : UINT32_MAX;
}

/* Copies a run of digits without the underscores between them, and returns their number. */
static uint32_t take_digits(number_reader *reader, char *digits) {
    uint32_t count = 0;
    while (digit_at(reader, reader->next) < reader->base) {
        digits[count++] = *reader->next++;
        if (digit_at(reader, reader->next + 1) < reader->base)
            accept(reader, "_");
    }
    digits[count] = '\0';
    return count;
}

/* Returns false unless the rest is digits, of a number up to `limit`. */
static bool take_natural(number_reader *reader, uint64_t limit, uint64_t *value) {
    char digits[RULE_WORD_LIMIT + 1];
    uint32_t count = take_digits(reader, digits);
    number_reader copied = {digits, digits + count, false, reader->base};
    *value = 0;
    for (const char *place = digits; place < copied.end; place++) {
        uint32_t digit = digit_at(&copied, place);
        if (*value > (limit - digit) / reader->base)
            return false;
        *value = *value * reader->base + digit;
    }
    return count != 0 && reader->next == reader->end;
}

bool literal_begins(rule_token word) {
    number_reader reader = {word.text, word.text + word.length, false, 10};
    return digit_at(&reader, word.text) < 10 || accept(&reader, "-") || accept(&reader, "+") ||
           accept(&reader, "nan:") || token_is(word, "nan") || token_is(word, "inf");
}

bool literal_is_integer(rule_token word) {
    char digits[RULE_WORD_LIMIT + 1];
    number_reader reader = open_number(word);
    return take_digits(&reader, digits) != 0 && reader.next == reader.end;
}

uint64_t literal_integer(const rule_lexer *lexer, rule_token word) {
    if (!literal_is_integer(word))
        lexer_fail(lexer, word, "'%.*s' is not an integer", TOKEN_TEXT(word));
    number_reader reader = open_number(word);
    uint64_t value = 0;
    if (!take_natural(&reader, reader.is_negative ? integer_sign_bit(64) : UINT64_MAX, &value))
        lexer_fail(lexer, word, "'%.*s' does not fit in an i64", TOKEN_TEXT(word));
    return reader.is_negative ? 0 - value : value;
}

static uint64_t round_text(const char *text, uint32_t width) {
    float single = strtof(text, NULL);
    double value = strtod(text, NULL);
    uint32_t low = 0;
    uint64_t bits = 0;
    memcpy(&low, &single, sizeof low);
    memcpy(&bits, &value, sizeof bits);
    return width == 32 ? low : bits;
}

/* What follows the sign, if it is finite as written. */
static bool take_finite(number_reader *reader, uint32_t width, uint64_t *bits) {
    bool is_hex = reader->base == 16, is_small = false;
    char digits[RULE_WORD_LIMIT + 1], text[RULE_WORD_LIMIT + 32];
    uint32_t whole = take_digits(reader, digits);
    int64_t fraction = accept(reader, ".") ? take_digits(reader, digits + whole) : 0;
    uint64_t exponent = 0;
    reader->base = 10;
    if (accept(reader, is_hex ? "p" : "e") || accept(reader, is_hex ? "P" : "E")) {
        is_small = accept_sign(reader);
        if (!take_natural(reader, EXPONENT_LIMIT, &exponent))
            return false;
    }
    (void)snprintf(text, sizeof text, is_hex ? "0x%sp%" PRId64 : "%se%" PRId64, digits,
                   (is_small ? -1 : 1) * (int64_t)exponent - fraction * (is_hex ? 4 : 1));
    *bits = round_text(text, width);
    return whole != 0 && reader->next == reader->end;
}

static bool read_float(rule_token word, uint32_t width, uint64_t *bits) {
    number_reader reader = open_number(word);
    uint64_t sign = reader.is_negative ? integer_sign_bit(width) : 0;
    bool is_valid = false;
    if (reader.base == 10 && accept(&reader, "nan:0x")) {
        reader.base = 16;
        is_valid =
            take_natural(&reader, integer_mask(float_fraction_width(width)), bits) && *bits != 0;
        *bits |= float_infinity(width);
    } else if (reader.base == 10 && (accept(&reader, "nan") || accept(&reader, "inf"))) {
        *bits = reader.next[-1] == 'n' ? float_canonical_nan(width) : float_infinity(width);
        is_valid = reader.next == reader.end;
    } else {
        is_valid = take_finite(&reader, width, bits) && *bits != float_infinity(width);
    }
    *bits |= sign;
    return is_valid;
}

uint64_t literal_float(const rule_lexer *lexer, rule_token word, uint32_t width) {
    uint64_t bits = 0;
    if (!read_float(word, width, &bits))
        lexer_fail(lexer, word, "'%.*s' is not an f%u", TOKEN_TEXT(word), width);
    return bits;
}

/* Returns the length. Whatever the locale has for a point becomes one. */
static uint32_t write_digits(char *text, size_t size, double value, int digits) {
    (void)snprintf(text, size, "%.*g", digits, value);
    uint32_t length = 0;
    for (const char *next = text; *next != '\0'; next++) {
        if (strchr("0123456789e+-", *next) != NULL)
            text[length++] = *next;
        else if (length != 0 && text[length - 1] != '.')
            text[length++] = '.';
    }
    return length;
}

void literal_print_float(arena *memory, byte_vector *out, uint64_t bits, uint32_t width) {
    uint64_t size = float_magnitude(bits, width), back = 0;
    text_append(memory, out, "%s", size != bits ? "-" : "");
    if (size >= float_infinity(width)) {
        text_append(memory, out, size == float_infinity(width) ? "inf" : "nan");
        if (size != float_infinity(width) && size != float_canonical_nan(width))
            text_append(memory, out, ":0x%" PRIx64, size - float_infinity(width));
        return;
    }
    double value = float_value(size, width);
    char text[2 * MOST_DIGITS];
    rule_token word = {.text = text};
    /* Fewer than six would give a round number an exponent. */
    for (int digits = 6; digits <= MOST_DIGITS; digits++) {
        word.length = write_digits(text, sizeof text, value, digits);
        if (read_float(word, width, &back) && back == size)
            break;
    }
    text_append(memory, out, "%.*s", TOKEN_TEXT(word));
}
