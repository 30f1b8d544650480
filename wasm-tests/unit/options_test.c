/* Option values read from text. */
#include "driver/options.h"
#include "support/level.h"
#include "testing.h"

START_TEST(numbers_are_read_whole_or_refused) {
    settings chosen = settings_default();
    const option_row *effort = option_find(setting_rows, "effort");
    ck_assert_ptr_null(option_assign(effort, &chosen, "4294967295"));
    const char *const refused[] = {NULL, "", "-1", " 1", "1x", "1.5", "4294967296"};
    for (size_t i = 0; i < ARRAY_LENGTH(refused); i++)
        ck_assert_ptr_nonnull(option_assign(effort, &chosen, refused[i]));
    ck_assert_uint_eq(chosen.effort, UINT32_MAX);
}
END_TEST

START_TEST(levels_go_by_their_names) {
    settings chosen = settings_default();
    ck_assert(settings_set_level(&chosen, "-Oz"));
    ck_assert(!settings_set_level(&chosen, "-Ofast"));
    ck_assert_int_eq(chosen.level, LEVEL_Z);
    ck_assert_str_eq(level_of(&chosen)->name, "-Oz");
}
END_TEST

TEST_SUITE("options", numbers_are_read_whole_or_refused, levels_go_by_their_names)
