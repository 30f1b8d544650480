/* Reads option values into the fields that the option tables describe. */
#include "driver/options.h"

#include "driver/download.h"
#include "driver/growth.h"
#include "driver/selection.h"
#include "module/kernels.h"
#include "module/summaries.h"
#include "passes/function/pipeline.h"
#include "passes/module/pass.h"
#include "profile/hints.h"
#include "wasm/features.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const option_row setting_rows[] = {
#define OPTION(topic, field, name, kind, initial, value_name, help) \
    OPTION_ROW_IN(topic, settings, field, name, 0, kind, value_name, help),
#include "support/level.h"
#include "support/options.def"
#undef OPTION
    {0},
};

/* All but -j are wasm-opt's. */
static const struct {
    const char *word;
    const char *name;
} short_forms[] = {
    {"-j", "jobs"},
    {"-g", "debuginfo"},
    {"-tnh", "traps-never-happen"},
    {"-lmu", "low-memory-unused"},
    {"-uim", "zero-filled-memory"},
    {"-all", "all-features"},
    {"-mvp", "mvp-features"},
    {"-ism", "input-source-map"},
    {"-osm", "output-source-map"},
    {"-osu", "output-source-map-url"},
};

static const char *after_prefix(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool words_include(const char *list, const char *word) {
    while (*list != '\0') {
        size_t length = strcspn(list, " ");
        if (length == strlen(word) && strncmp(list, word, length) == 0)
            return true;
        list += length + strspn(list + length, " ");
    }
    return false;
}

const option_row *option_find(const option_row *rows, const char *name) {
    for (const option_row *row = rows; row != NULL && row->name != NULL; row++)
        if (strcmp(row->name, name) == 0)
            return row;
    return NULL;
}

bool option_needs_value(const option_row *row) {
    return row->kind != OPTION_KIND_flag && row->kind != OPTION_KIND_optional;
}

static bool starts_with_digit(const char *text) {
    return text[0] >= '0' && text[0] <= '9';
}

static const char *assign_number(option_number *field, const char *value) {
    char *end = NULL;
    errno = 0;
    unsigned long long number = strtoull(value, &end, 10);
    if (!starts_with_digit(value) || *end != '\0' || errno != 0 || number > UINT32_MAX)
        return "a whole number from 0 to 4294967295";
    *field = (option_number)number;
    return NULL;
}

static const char *assign_seconds(option_seconds *field, const char *value) {
    char *end = NULL;
    double seconds = strtod(value, &end);
    if (end == value || *end != '\0' || !isfinite(seconds) || seconds <= 0)
        return "a number of seconds above 0";
    *field = seconds;
    return NULL;
}

static const char *assign_item(option_list *list, const char *value) {
    if (list->count == OPTION_LIST_LIMIT)
        return "at most 256 values";
    list->items[list->count++] = value;
    return NULL;
}

const char *option_assign(const option_row *row, void *record, const char *value) {
    void *field = (char *)record + row->offset;
    if (row->kind == OPTION_KIND_flag) {
        if (value != NULL)
            return "no value";
        *(option_flag *)field = true;
        return NULL;
    }
    if (row->kind == OPTION_KIND_optional) {
        *(option_text *)field = value != NULL ? value : "";
        return NULL;
    }
    if (value == NULL || value[0] == '\0')
        return "a value";
    switch (row->kind) {
    case OPTION_KIND_number:
        return assign_number(field, value);
    case OPTION_KIND_seconds:
        return assign_seconds(field, value);
    case OPTION_KIND_list:
        return assign_item(field, value);
    default:
        *(option_text *)field = value;
        return NULL;
    }
}

const char *option_long_name(const char *word) {
    for (size_t i = 0; i < ARRAY_LENGTH(short_forms); i++)
        if (strcmp(word, short_forms[i].word) == 0)
            return short_forms[i].name;
    return after_prefix(word, "--");
}

const char *option_short_form(const char *name) {
    for (size_t i = 0; i < ARRAY_LENGTH(short_forms); i++)
        if (strcmp(name, short_forms[i].name) == 0)
            return short_forms[i].word;
    return NULL;
}

bool settings_set_level(settings *chosen, const char *word) {
    word = strcmp(word, "-O") == 0 ? "-Os" : word;
    for (size_t level = 0; level < LEVEL_COUNT; level++) {
        if (strcmp(word, level_rows[level].name) == 0) {
            chosen->level = (optimization_level)level;
            return true;
        }
    }
    return false;
}

bool settings_set_feature(settings *chosen, const char *word) {
    const char *name = option_long_name(word);
    if (name == NULL)
        return false;
    const char *enabled = after_prefix(name, "enable-");
    const char *disabled = after_prefix(name, "disable-");
    uint32_t on = enabled != NULL ? wasm_feature_from_flag(enabled) : 0;
    uint32_t off = disabled != NULL ? wasm_feature_from_flag(disabled) : 0;
    on = strcmp(name, "all-features") == 0 ? FEATURE_ALL : on;
    off = strcmp(name, "mvp-features") == 0 ? FEATURE_ALL : off;
    chosen->enabled_features = (chosen->enabled_features | on) & ~off;
    chosen->disabled_features = (chosen->disabled_features | off) & ~on;
    return (on | off) != 0;
}

static bool is_pass(const char *name, size_t length) {
    byte_span wanted = {(const uint8_t *)name, length};
    const char *pass = NULL;
    for (uint32_t i = 0; (pass = pipeline_pass_name(i)) != NULL; i++)
        if (wasm_name_is(wanted, pass))
            return true;
    for (const module_pass *row = module_passes; row->name != NULL; row++)
        if (wasm_name_is(wanted, row->name))
            return true;
    return wasm_name_is(wanted, BRANCH_HINTS_PASS) || wasm_name_is(wanted, DOWNLOAD_CHECK_PASS) ||
           wasm_name_is(wanted, SUMMARIES_PASS) || wasm_name_is(wanted, SUMMARIES_EARLIER_PASS) ||
           wasm_name_is(wanted, KEEP_KERNELS_PASS);
}

static bool are_passes(const char *names) {
    for (;; names++) {
        size_t length = strcspn(names, ",");
        if (!is_pass(names, length))
            return false;
        names += length;
        if (*names == '\0')
            return true;
    }
}

const char *settings_check(const settings *chosen) {
    if (chosen->only != NULL && !selection_pattern_is_valid(chosen->only))
        return "--only takes a POSIX extended regular expression";
    if (chosen->max_growth != NULL && !growth_limit_is_valid(chosen->max_growth))
        return "--max-growth takes a number of bytes, or a percentage such as 5%";
    if (chosen->skip_pass != NULL && !are_passes(chosen->skip_pass))
        return "--skip-pass takes names of passes, as explain prints them, with commas between";
    return NULL;
}

uint32_t settings_allowed_features(const settings *chosen, uint32_t input_features) {
    return (input_features | chosen->enabled_features) & ~chosen->disabled_features;
}
