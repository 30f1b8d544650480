/* Decoding text as editors and shells save it. */
#include "support/text.h"
#include "testing.h"

#include <string.h>

#define SAVED(text) {(const uint8_t *)(text), sizeof(text) - 1}

START_TEST(saved_text_becomes_utf8_with_line_feeds) {
    static const struct {
        byte_span saved;
        const char *meant;
    } cases[] = {
        {SAVED(""), ""},
        {SAVED("\xff\xfe"), ""},
        {SAVED("a\rb\r\nc\n\rd\r\r\ne\r\r"), "a\nb\nc\n\nd\ne\n\n"},
        {SAVED("\xef\xbb\xbf\xef\xbb\xbfx\n\xef\xbb\xbfy \xef\xbb\xbf"), "x\ny \xef\xbb\xbf"},
        {SAVED("x\x1ay\x1a"), "x\x1ay"},
        {SAVED("caf\xe9"), "caf\xe9"},
        {SAVED("x\0y\0\r\0\n\0"), "xy\n"},
        {SAVED("\0x\0y"), "xy"},
        {SAVED("\xff\xfe\xe9\0\xac\x20\x3d\xd8\0\xde"), "\xc3\xa9\xe2\x82\xac\xf0\x9f\x98\x80"},
        {SAVED("\xfe\xff\xd8\x3d\0x\xde\0\0"), "\xef\xbf\xbdx\xef\xbf\xbd\xef\xbf\xbd"},
    };
    for (size_t index = 0; index < ARRAY_LENGTH(cases); index++) {
        byte_span text = text_decode(test_arena(), cases[index].saved);
        ck_assert_msg(text.size == strlen(cases[index].meant) &&
                          span_starts_with(text, cases[index].meant),
                      "case %zu", index);
    }
}
END_TEST

TEST_SUITE("text", saved_text_becomes_utf8_with_line_feeds)
