/* The line is redrawn after a carriage return, which works only while it fits in one row. */
#include "cli/system/progress.h"

#include "cli/system/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { USUAL_COLUMNS = 80, LONGEST_BAR = 30, SHORTEST_BAR = 5, LINE_LIMIT = 64 };

static int shown_length;

/* All but the last column, in which some terminals wrap at once. */
static int usable_columns(void) {
    int known = terminal_columns();
    if (known != 0)
        return known - 1;
    const char *variable = getenv("COLUMNS");
    long columns = variable != NULL ? strtol(variable, NULL, 10) : 0;
    return (columns > 0 && columns < USUAL_COLUMNS ? (int)columns : USUAL_COLUMNS) - 1;
}

void progress_show(void *state, uint64_t done, uint64_t total) {
    (void)state;
    static const char bar[LONGEST_BAR + 1] = "==============================";
    int percent = done >= total ? 100 : (int)(100 * done / total);
    int columns = usable_columns();
    int width = columns - (int)strlen("optimizing [] 100%");
    width = width < LONGEST_BAR ? width : LONGEST_BAR;
    char line[LINE_LIMIT] = "";
    if (width >= SHORTEST_BAR)
        (void)snprintf(line, sizeof line, "optimizing [%-*.*s] %3d%%", width, percent * width / 100,
                       bar, percent);
    else if (columns >= (int)strlen("optimizing 100%"))
        (void)snprintf(line, sizeof line, "optimizing %3d%%", percent);
    else if (columns >= (int)strlen("100%"))
        (void)snprintf(line, sizeof line, "%3d%%", percent);
    if ((int)strlen(line) < shown_length)
        progress_clear();
    (void)fprintf(stderr, "\r%s", line);
    shown_length = (int)strlen(line);
}

void progress_clear(void) {
    if (shown_length == 0)
        return;
    int columns = usable_columns();
    (void)fprintf(stderr, "\r%*s\r", shown_length < columns ? shown_length : columns, "");
    shown_length = 0;
}
