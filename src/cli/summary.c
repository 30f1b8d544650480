/* Prints the summary and the statistics, the latter from the counter table. */
#include "cli/summary.h"

#include "cli/system/terminal.h"
#include "driver/options.h"
#include "support/counters.h"
#include "support/level.h"

#include <inttypes.h>
#include <jansson.h>

enum { STATISTICS_FORMAT = 1 };

double percent_change(uint64_t before, uint64_t after) {
    return before == 0 ? 0 : 100 * ((double)after - (double)before) / (double)before;
}

static double lifted_share(const counters *counted) {
    return counted->body_bytes == 0
               ? 1
               : (double)counted->body_bytes_lifted / (double)counted->body_bytes;
}

/* Rounding must not make some code look like none. */
static void print_share(FILE *stream, uint64_t bytes, uint64_t all, const char *fate,
                        uint64_t over_budget) {
    if (bytes == 0)
        return;
    double percent = 100 * (double)bytes / (double)all;
    (void)fprintf(stream, ", %s%.1f%% of the code %s", percent < 0.1 ? "under " : "",
                  percent < 0.1 ? 0.1 : percent, fate);
    if (over_budget != 0)
        (void)fprintf(stream, " (%" PRIu64 " function%s over budget)", over_budget,
                      over_budget == 1 ? "" : "s");
}

void print_summary(FILE *stream, const finished_run *run) {
    const counters *counted = &run->result->counters;
    terminal_print_text(stream, run->input_name);
    (void)fprintf(stream,
                  ": %" PRIu64 " -> %" PRIu64 " bytes (%+.2f%%), code %+.2f%%, %" PRIu64
                  " of %" PRIu64 " functions changed",
                  counted->input_bytes, counted->output_bytes,
                  percent_change(counted->input_bytes, counted->output_bytes),
                  percent_change(counted->input_code_bytes, counted->output_code_bytes),
                  counted->functions_changed, counted->functions);
    if (run->settings->prove)
        (void)fprintf(stream, " and proved, %" PRIu64 " given up", counted->unproved);
    print_share(stream, counted->body_bytes - counted->body_bytes_lifted, counted->body_bytes,
                "passed over", counted->functions_over_budget);
    print_share(stream, counted->body_bytes_fallen_back, counted->body_bytes, "only at -O1",
                counted->functions_fallen_back);
    (void)fprintf(stream, ", %.2f s\n", run->seconds);
}

void print_statistics(FILE *stream, const finished_run *run) {
    const counters *counted = &run->result->counters;
    for (const counter_row *row = counter_rows; row < counter_rows + COUNTER_COUNT; row++)
        if (counter_value(counted, row) != 0)
            (void)fprintf(stream, "%12" PRIu64 "  %s\n", counter_value(counted, row), row->help);
    (void)fprintf(stream, "%11.2f%%  of code bytes lifted\n", 100 * lifted_share(counted));
    (void)fprintf(stream, "%12.2f  seconds\n", run->seconds);
}

void print_statistics_json(FILE *stream, const finished_run *run) {
    const job_result *result = run->result;
    json_t *counted = json_object();
    for (const counter_row *row = counter_rows; row < counter_rows + COUNTER_COUNT; row++)
        (void)json_object_set_new(counted, row->name,
                                  json_integer((json_int_t)counter_value(&result->counters, row)));
    json_t *warnings = json_array();
    for (uint32_t i = 0; i < result->warnings.count; i++) {
        json_t *text = json_string(result->warnings.items[i]);
        (void)json_array_append_new(warnings, text != NULL ? text : json_string("(not UTF-8)"));
    }
    json_t *all = json_pack(
        "{si ss ss sf sf so so}", "format", STATISTICS_FORMAT, "version", WASM_SUPEROPT_VERSION,
        "level", level_of(run->settings)->name, "seconds", run->seconds, "lifted_share",
        lifted_share(&result->counters), "counters", counted, "warnings", warnings);
    (void)json_dumpf(all, stream, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(6));
    (void)fputc('\n', stream);
    json_decref(all);
}
