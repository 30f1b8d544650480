/* Reads option values into the fields that the option tables describe. */
#include "job/options.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const option_row setting_rows[] = {
#define OPTION(field, name, kind, initial, value_name, help) \
    OPTION_ROW(settings, field, name, 0, kind, value_name, help),
#include "support/options.def"
#undef OPTION
    {0},
};

static const char *const level_names[] = {
    [LEVEL_0] = "0", [LEVEL_1] = "1", [LEVEL_2] = "2",
    [LEVEL_3] = "3", [LEVEL_S] = "s", [LEVEL_Z] = "z",
};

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

bool settings_set_level(settings *chosen, const char *name) {
    for (size_t level = 0; level < ARRAY_LENGTH(level_names); level++) {
        if (strcmp(name, level_names[level]) == 0) {
            chosen->level = (optimization_level)level;
            return true;
        }
    }
    return false;
}

const char *settings_level_name(const settings *chosen) {
    return level_names[chosen->level];
}
