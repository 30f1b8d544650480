/* Looks for keywords outside comments and strings. It parses nothing, so any text will do. */
#include "cli/system/text_features.h"

#include "wasm/module.h"

#include <string.h>

const text_feature_info text_features[TEXT_FEATURE_COUNT] = {
    [TEXT_TYPED_REFERENCES] =
        {"typed function references",
         "(type (func)) (func (param (ref null 0)) local.get 0 call_ref 0)", NULL,
         "ref call_ref return_call_ref ref.as_non_null br_on_null br_on_non_null "},
    [TEXT_TYPED_NULLS] = {"ref.null with a type index", "(type (func)) (func ref.null 0 drop)",
                          "ref.null", "$* 0* 1* 2* 3* 4* 5* 6* 7* 8* 9* "},
    [TEXT_GC] =
        {"GC", "(rec (type (sub (array i8)))) (func (param anyref) unreachable array.len drop)",
         NULL,
         "rec sub i8 i16 any eq i31 none nofunc noextern anyref eqref i31ref structref arrayref "
         "nullref nullfuncref "
         "nullexternref struct.* array.* i31.* ref.i31 ref.eq ref.test ref.cast br_on_cast* "
         "any.convert_extern extern.convert_any "},
    [TEXT_EXCEPTION_REFERENCES] = {"try_table or exnref", "(func (param exnref) try_table end)",
                                   NULL, "try_table throw_ref exn exnref "},
    [TEXT_TABLE64] = {"64-bit tables", "(table i64 1 funcref)", "table", "i64 "},
    [TEXT_RELAXED_DOT_PRODUCTS] = {"relaxed dot products",
                                   "(func unreachable i16x8.relaxed_dot_i8x16_i7x16_s drop)", NULL,
                                   "i16x8.relaxed_dot_* i32x4.relaxed_dot_* "},
    [TEXT_WIDE_ARITHMETIC] = {"wide arithmetic", "(func unreachable i64.add128 drop drop)", NULL,
                              "i64.add128 i64.sub128 i64.mul_wide_* "},
    [TEXT_CUSTOM_PAGE_SIZES] = {"custom page sizes", "(memory 1 (pagesize 1))", NULL, "pagesize "},
    [TEXT_COMPACT_IMPORTS] = {"compact imports", "(import \"m\" (item \"f\" (func)))", "import",
                              "item "},
    [TEXT_QUOTED_NAMES] = {"quoted names", "(func $\"f\")", NULL, "$ "},
};

static void skip(byte_span *text, size_t count) {
    count = count < text->size ? count : text->size;
    *text = (byte_span){text->data + count, text->size - count};
}

static void skip_block_comment(byte_span *text) {
    size_t depth = 0;
    do {
        bool opens = span_starts_with(*text, "(;"), closes = span_starts_with(*text, ";)");
        depth = depth + opens - closes;
        skip(text, opens || closes ? 2 : 1);
    } while (depth != 0 && text->size != 0);
}

static void skip_string(byte_span *text) {
    do
        skip(text, text->data[0] == '\\' ? 2 : 1);
    while (text->size != 0 && text->data[0] != '"');
    skip(text, 1);
}

static bool is_word_letter(uint8_t letter) {
    return letter > ' ' && letter != '(' && letter != ')' && letter != ';' && letter != '"';
}

/* Empty at the end of the text. */
static byte_span take_word(byte_span *text) {
    while (text->size != 0 && !is_word_letter(text->data[0])) {
        if (span_starts_with(*text, ";;")) {
            const uint8_t *end = memchr(text->data, '\n', text->size);
            skip(text, end != NULL ? (size_t)(end - text->data) : text->size);
        } else if (span_starts_with(*text, "(;")) {
            skip_block_comment(text);
        } else if (text->data[0] == '"') {
            skip_string(text);
        } else {
            skip(text, 1);
        }
    }
    byte_span word = {text->data, 0};
    while (word.size < text->size && is_word_letter(text->data[word.size]))
        word.size++;
    if (word.size != 0)
        skip(text, word.size);
    return word;
}

static bool is_among(byte_span word, const char *keywords) {
    for (size_t length = 0; *keywords != '\0'; keywords += length + 1) {
        length = strcspn(keywords, " ");
        bool is_prefix = keywords[length - 1] == '*';
        if ((is_prefix ? word.size >= length - 1 : word.size == length) &&
            memcmp(word.data, keywords, length - is_prefix) == 0)
            return true;
    }
    return false;
}

bool text_uses(byte_span text, text_feature feature) {
    const text_feature_info *info = &text_features[feature];
    bool is_in_place = info->after == NULL;
    for (byte_span word = take_word(&text); word.size != 0; word = take_word(&text)) {
        if (is_in_place && is_among(word, info->keywords))
            return true;
        /* A name or an export may stand between `table` and its type. */
        if (info->after != NULL && word.data[0] != '$' && !wasm_name_is(word, "export"))
            is_in_place = wasm_name_is(word, info->after);
    }
    return false;
}
