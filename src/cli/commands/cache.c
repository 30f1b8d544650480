/* wasm-superopt cache: what the cache holds, and emptying it. */
#include "cli/cache_place.h"

#include "cache/cache.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
    option_flag json;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, json, "json", 0, flag, "", "print the statistics as JSON"),
    {0},
};

static void print_totals(const char *name, cache_totals totals, bool as_json) {
    if (!as_json) {
        terminal_print_text(stdout, name);
        (void)putchar('\n');
    }
    (void)printf(as_json ? "{\"format\": %d, \"functions\": %" PRIu64 ", \"fragments\": %" PRIu64
                           ", \"bytes\": %" PRIu64 "}\n"
                         : "format     %d\nfunctions  %" PRIu64 "\nfragments  %" PRIu64
                           "\nbytes      %" PRIu64 "\n",
                 CACHE_FORMAT, totals.entries[CACHE_FUNCTION], totals.entries[CACHE_FRAGMENT],
                 totals.bytes);
}

static int run(invocation *call) {
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    const char *action = call->operands.items[0];
    if (strcmp(action, "stats") != 0 && strcmp(action, "clear") != 0)
        command_fail(call, EXIT_BAD_USAGE, "cache takes stats or clear, not %s",
                     cache_public_name(call->memory, action));
    choose_cache_place(call);
    const char *place = call->settings.cache;
    if (place == NULL)
        command_fail(call, EXIT_BAD_USAGE,
                     "there is no home directory: name the cache with --cache");
    call->file = cache_public_name(call->memory, place);
    if (strcmp(action, "clear") == 0)
        cache_clear(call->memory, place);
    else
        print_totals(call->file, cache_measure(call->memory, place), chosen.json);
    return EXIT_DONE;
}

const command command_cache = {
    .name = "cache",
    .usage = "stats|clear",
    .summary = "show or empty the cache",
    .details =
        "Without --cache, the cache is $WASM_SUPEROPT_CACHE, or else wasm-superopt/cache.sqlite\n"
        "under $XDG_CACHE_HOME or ~/.cache.\n",
    .options = rows,
    .settings = "cache",
    .run = run,
};
