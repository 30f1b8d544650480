/* Renders a finished run, and the records that its passes left. */
#include "cli/report.h"

#include "cli/html.h"
#include "cost/compressed.h"
#include "driver/options.h"
#include "driver/techniques.h"
#include "support/counters.h"
#include "support/level.h"
#include "support/sort.h"

#include <stdlib.h>
#include <string.h>

enum {
    FUNCTIONS_RANKED = 20,
    PAGE_LIMIT = 16 << 20, /* past which no more rewrites are listed */
};

static const char style[] =
    ":root{color-scheme:light dark;--line:#8884;--faint:#8881;--bar:#2f9e6b;--loss:#d9534f}"
    "body{font:15px/1.5 system-ui,sans-serif;max-width:72rem;margin:2rem auto;padding:0 1rem}"
    "h1{margin:0;font-size:1.6rem}h2{margin:2rem 0 .5rem;font-size:1.15rem}"
    "h1,code,summary{overflow-wrap:anywhere}code{font:13px/1.4 ui-monospace,monospace}"
    "p{margin:.4rem 0}small,.faint{opacity:.7}table{border-collapse:collapse;width:100%}"
    "th,td{padding:.25rem .6rem;border-bottom:1px solid var(--line);text-align:left;"
    "vertical-align:top}th{background:var(--faint)}"
    ".n{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}"
    ".bar{width:10%;vertical-align:middle}.bar div{height:.7rem;background:var(--bar)}"
    ".name{white-space:nowrap}.loss{color:var(--loss)}.loss div{background:var(--loss)}"
    "summary{cursor:pointer;padding:.2rem 0}details table{margin:.3rem 0 1rem}"
    ".warning{border-left:4px solid #d9822b;padding-left:.7rem}";

typedef struct {
    const char *name;
    int64_t in_code, outside; /* bytes saved */
    uint32_t functions;
    const function_record *last_seen;
} technique;

typedef VECTOR(technique) technique_vector;

static int64_t saving(const function_record *record) {
    return (int64_t)record->before - (int64_t)record->after;
}

/* A loss is told by a word too, for those who cannot see the colour. */
static void put_saving(html_page *page, int64_t saved) {
    if (saved >= 0) {
        html_number_cell(page, saved);
        return;
    }
    html_markup(page, "<td class='n loss'><small>loss</small> ");
    html_number(page, saved);
}

static void put_change(html_page *page, size_change sizes) {
    html_number_cell(page, (int64_t)sizes.before);
    html_number_cell(page, (int64_t)sizes.after);
    put_saving(page, (int64_t)sizes.before - (int64_t)sizes.after);
    html_markup(page, "<td class=%s>%+.2f%%", sizes.after > sizes.before ? "'n loss'" : "n",
                percent_change(sizes.before, sizes.after));
}

/* `first` and `last` are the ends of the sorted column that the value is in. */
static void put_bar(html_page *page, int64_t value, int64_t first, int64_t last) {
    int64_t longest = first > -last ? first : -last;
    html_markup(page, "<td class=%s><div style='width:%.1f%%'></div>\n",
                value < 0 ? "'bar loss'" : "bar",
                value != 0 ? 100 * (double)llabs(value) / (double)longest : 0);
}

static void put_sizes(html_page *page, const finished_run *run) {
    const counters *counted = &run->result->counters;
    int quality = brotli_quality_for(run->input.size);
    html_markup(page, "<h2>Size</h2><table><tr><th>bytes<th class=n>before<th class=n>after"
                      "<th class=n>saved<th class=n>change\n<tr><td>file");
    put_change(page, (size_change){run->input.size, run->result->output.size});
    html_markup(page, "\n<tr><td>file, compressed <small>(gzip, level %d)</small>", GZIP_LEVEL);
    put_change(page, gzip_change(run));
    html_markup(page, "\n<tr><td>file, compressed <small>(brotli, quality %d)</small>", quality);
    put_change(page, brotli_change(run, quality));
    html_markup(page, "\n<tr><td>code section");
    put_change(page, (size_change){counted->input_code_bytes, counted->output_code_bytes});
    html_markup(page, "</table>\n");
}

static technique *technique_named(arena *memory, technique_vector *all, const char *name) {
    for (uint32_t i = 0; i < all->count; i++)
        if (strcmp(all->items[i].name, name) == 0)
            return &all->items[i];
    VECTOR_PUSH(memory, all, (technique){.name = name});
    return &VECTOR_LAST(all);
}

static int64_t total_of(const technique *row) {
    return row->in_code + row->outside;
}

static int technique_order(const void *left, const void *right) {
    const technique *a = left;
    const technique *b = right;
    if (total_of(a) != total_of(b))
        return total_of(a) < total_of(b) ? 1 : -1;
    return strcmp(a->name, b->name);
}

/* `function` is NULL for the module's log. */
static void credit_log(arena *memory, technique_vector *all, const record_log *log,
                       const function_record *function) {
    for (uint32_t i = 0; i < log->records.count; i++) {
        const pass_record *record = &log->records.items[i];
        if (record->kind != RECORD_SAVING && record->kind != RECORD_SAVING_OUTSIDE)
            continue;
        technique *row = technique_named(memory, all, record->pass);
        *(record->kind == RECORD_SAVING ? &row->in_code : &row->outside) += record->saved;
        row->functions += row->last_seen != function;
        row->last_seen = function;
    }
}

/* The rows add up to what the code section lost, and to what the rest of the file did. */
static technique_vector gather_techniques(arena *memory, const job_result *result) {
    const counters *counted = &result->counters;
    technique_vector all = {0};
    credit_log(memory, &all, &result->module_log, NULL);
    for (uint32_t i = 0; i < result->records.count; i++)
        credit_log(memory, &all, &result->records.items[i].log, &result->records.items[i]);
    technique rest = {"encoding", .in_code = (int64_t)counted->input_code_bytes -
                                             (int64_t)counted->output_code_bytes};
    rest.outside = (int64_t)counted->input_bytes - (int64_t)counted->output_bytes - rest.in_code;
    for (uint32_t i = 0; i < all.count; i++) {
        rest.in_code -= all.items[i].in_code;
        rest.outside -= all.items[i].outside;
    }
    if (rest.in_code != 0 || rest.outside != 0)
        VECTOR_PUSH(memory, &all, rest);
    if (all.count != 0)
        sort_items(all.items, all.count, sizeof *all.items, technique_order);
    return all;
}

static void put_cell(html_page *page, const char *start, const char *text, const char *end) {
    html_markup(page, "%s", start);
    html_string(page, text != NULL ? text : "");
    html_markup(page, "%s", end);
}

static void put_unless_zero(html_page *page, int64_t number) {
    if (number != 0)
        html_number_cell(page, number);
    else
        html_markup(page, "<td>");
}

static void put_techniques(html_page *page, const job_result *result) {
    technique_vector all = gather_techniques(page->memory, result);
    if (all.count == 0)
        return;
    html_markup(page,
                "<h2>What each technique gave</h2><p class=faint>In bytes before compression, and "
                "in the order in "
                "which they ran. So one that prepares for another, or aims at speed or at the "
                "compressed size, may show a loss.</p>"
                "<table><tr><th>technique<th>what it does<th class=n>functions<th class=n>in code"
                "<th class=n>elsewhere<th class=n>saved<th>\n");
    for (const technique *row = all.items; row < all.items + all.count; row++) {
        put_cell(page, "<tr><td class=name>", row->name, "");
        put_cell(page, "<td><small>", technique_explanation(row->name), "</small>");
        put_unless_zero(page, row->functions);
        put_unless_zero(page, row->in_code);
        put_unless_zero(page, row->outside);
        put_saving(page, total_of(row));
        put_bar(page, total_of(row), total_of(all.items), total_of(&VECTOR_LAST(&all)));
    }
    html_markup(page, "</table>\n");
}

static void put_function_name(html_page *page, const function_record *record) {
    html_markup(page, "<code>");
    html_text(page, record->name);
    html_markup(page, "</code> <small>function %u</small>", record->index);
}

static void put_ranking(html_page *page, const function_record *ranked, uint32_t count) {
    html_markup(page, "<h2>Functions that gained most</h2><table><tr><th>function<th class=n>before"
                      "<th class=n>after<th class=n>saved<th class=n>change<th>\n");
    for (uint32_t i = 0; i < count && i < FUNCTIONS_RANKED; i++) {
        html_markup(page, "<tr><td>");
        put_function_name(page, &ranked[i]);
        put_change(page, (size_change){ranked[i].before, ranked[i].after});
        put_bar(page, saving(&ranked[i]), saving(&ranked[0]), saving(&ranked[count - 1]));
    }
    html_markup(page, "</table>\n");
}

static void put_record(html_page *page, const pass_record *record) {
    const char *arrow = record->kind == RECORD_REWRITE ? strstr(record->text, " => ") : NULL;
    if (arrow == NULL) {
        put_cell(page, "<tr><td colspan=4 class=faint>", record_line(page->memory, record), "");
        return;
    }
    put_cell(page, "<tr><td>", record->pass, "<td><code>");
    html_text(page, (byte_span){(const uint8_t *)record->text, (size_t)(arrow - record->text)});
    put_cell(page, "</code><td><code>", arrow + strlen(" => "), "</code>");
    put_cell(page, "<td>", record->proof, "");
}

static bool is_repeat(const pass_record *first, const pass_record *second) {
    return first->saved == second->saved && strcmp(first->pass, second->pass) == 0 &&
           strcmp(first->text, second->text) == 0 && strcmp(first->proof, second->proof) == 0;
}

static void put_log(html_page *page, const record_log *log) {
    const pass_record *records = log->records.items;
    for (uint32_t first = 0, end = 0; first < log->records.count; first = end) {
        while (end < log->records.count && is_repeat(&records[first], &records[end]))
            end++;
        put_record(page, &records[first]);
        if (end - first > 1)
            html_markup(page, " <small>(%u times)</small>", end - first);
        html_markup(page, "\n");
    }
}

static void put_rewrites(html_page *page, const function_record *ranked, uint32_t count) {
    html_markup(page, "<h2>Rewrites</h2>\n");
    uint32_t i = 0;
    for (; i < count && page->bytes.count < PAGE_LIMIT; i++) {
        html_markup(page, "<details%s><summary>", count <= 3 ? " open" : "");
        put_function_name(page, &ranked[i]);
        html_markup(page,
                    " %zu &rarr; %zu bytes%s</summary><table><tr><th>technique<th>before<th>after"
                    "<th>proved by\n",
                    ranked[i].before, ranked[i].after,
                    saving(&ranked[i]) < 0 ? " <small class=loss>loss</small>" : "");
        put_log(page, &ranked[i].log);
        html_markup(page, "</table></details>\n");
    }
    if (i < count)
        html_markup(page, "<p>%u more functions changed. Pick them with <code>--only</code>.</p>\n",
                    count - i);
}

static void put_unproved(html_page *page, const job_result *result) {
    if (result->unproved.count == 0)
        return;
    html_markup(page, "<h2>Left as they were, for want of a proof</h2>"
                      "<table><tr><th>function<th class=n>bytes<th>what stopped the checker\n");
    for (uint32_t i = 0; i < result->unproved.count; i++) {
        html_markup(page, "<tr><td>");
        put_function_name(page, &result->unproved.items[i]);
        html_number_cell(page, (int64_t)result->unproved.items[i].before);
        put_cell(page, "<td>", result->unproved.items[i].doubt, "\n");
    }
    html_markup(page, "</table>\n");
}

static void put_counters(html_page *page, const counters *counted) {
    html_markup(page, "<h2>Counts</h2><table>\n");
    for (const counter_row *row = counter_rows; row < counter_rows + COUNTER_COUNT; row++) {
        if (counter_value(counted, row) == 0)
            continue;
        put_cell(page, "<tr><td>", row->help, "");
        html_number_cell(page, (int64_t)counter_value(counted, row));
        html_markup(page, "\n");
    }
    html_markup(page, "</table>\n");
}

static int record_order(const void *left, const void *right) {
    const function_record *a = left;
    const function_record *b = right;
    if (saving(a) != saving(b))
        return saving(a) < saving(b) ? 1 : -1;
    return (a->index > b->index) - (a->index < b->index);
}

static void put_heading(html_page *page, const finished_run *run) {
    html_markup(page,
                "<!doctype html>\n<html lang=en><meta charset=utf-8>\n"
                "<meta name=viewport content='width=device-width,initial-scale=1'>\n"
                "<meta http-equiv=Content-Security-Policy "
                "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n<style>%s</style>\n",
                style);
    put_cell(page, "<title>", run->input_name, " - wasm-superopt</title>\n");
    put_cell(page, "<h1>", run->input_name, "</h1>\n");
    html_markup(page, "<p class=faint>wasm-superopt %s at %s%s, %.2f seconds</p>\n",
                WASM_SUPEROPT_VERSION, level_of(run->settings)->name,
                run->settings->raw_size ? " --raw-size" : "", run->seconds);
    for (uint32_t i = 0; i < run->result->warnings.count; i++)
        put_cell(page, "<p class=warning>", run->result->warnings.items[i], "</p>\n");
}

byte_span report_render(arena *memory, const finished_run *run) {
    html_page page = {.memory = memory};
    uint32_t count = run->result->records.count;
    function_record *ranked =
        arena_copy(memory, run->result->records.items, count * sizeof *ranked);
    sort_items(ranked, count, sizeof *ranked, record_order);
    put_heading(&page, run);
    put_sizes(&page, run);
    put_techniques(&page, run->result);
    if (count != 0) {
        put_ranking(&page, ranked, count);
        put_rewrites(&page, ranked, count);
    } else {
        html_markup(&page, "<p>No function changed.</p>\n");
    }
    put_unproved(&page, run->result);
    put_counters(&page, &run->result->counters);
    return (byte_span){page.bytes.items, page.bytes.count};
}
