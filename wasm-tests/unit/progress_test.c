/* The progress line, on terminals of every width. */
#include "cli/system/progress.h"
#include "testing.h"

#include <pty.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { SCREEN_LIMIT = 1024 };

/* What a terminal of that width is sent for half of the work, all of it, and the clearing. */
static void draw(unsigned short columns, char screen[SCREEN_LIMIT]) {
    int reader = -1;
    int terminal = -1;
    struct winsize size = {.ws_row = 24, .ws_col = columns};
    ck_assert_int_eq(openpty(&reader, &terminal, NULL, NULL, &size), 0);
    int errors = dup(STDERR_FILENO);
    ck_assert_int_ge(errors, 0);
    ck_assert_int_eq(dup2(terminal, STDERR_FILENO), STDERR_FILENO);
    progress_show(NULL, 1, 2);
    progress_show(NULL, 2, 2);
    progress_clear();
    (void)fputc('$', stderr);
    (void)dup2(errors, STDERR_FILENO);
    for (size_t used = 0; strchr(screen, '$') == NULL;) {
        ssize_t got = read(reader, screen + used, SCREEN_LIMIT - 1 - used);
        ck_assert_int_gt(got, 0);
        used += (size_t)got;
    }
    *strchr(screen, '$') = '\0';
    (void)close(errors);
    (void)close(terminal);
    (void)close(reader);
}

START_TEST(it_stays_in_one_row_and_is_wiped) {
    for (unsigned short columns = 1; columns <= 60; columns++) {
        char screen[SCREEN_LIMIT] = "";
        draw(columns, screen);
        ck_assert_int_eq(strstr(screen, " 50%") != NULL, columns > strlen("100%"));
        char row[SCREEN_LIMIT] = "";
        size_t column = 0;
        for (const char *next = screen; *next != '\0'; next++) {
            if (*next == '\r')
                column = 0;
            else
                row[column++] = *next;
            ck_assert_uint_lt(column, columns);
        }
        ck_assert_uint_eq(column, 0);
        ck_assert_uint_eq(strspn(row, " "), strlen(row));
    }
}
END_TEST

TEST_SUITE("progress", it_stays_in_one_row_and_is_wiped)
