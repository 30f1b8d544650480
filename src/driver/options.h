/* Options set by name from text: the one reading of them that the command and the C API share. */
#ifndef DRIVER_OPTIONS_H
#define DRIVER_OPTIONS_H

#include "support/settings.h"
#include "support/vector.h"

enum { OPTION_LIST_LIMIT = 256 };

/* The values of an option that may be given several times. */
typedef struct {
    const char *items[OPTION_LIST_LIMIT];
    uint32_t count;
} option_list;

typedef enum {
    OPTION_KIND_flag,
    OPTION_KIND_number,
    OPTION_KIND_seconds,
    OPTION_KIND_text,
    OPTION_KIND_list,
    OPTION_KIND_optional, /* text that is "" when the option stands without "=VALUE" */
} option_kind;

typedef option_text option_optional;

/* The groups of --help, in its order. */
typedef enum {
    TOPIC_GENERAL,
    TOPIC_LEVELS,
    TOPIC_CHANGES,
    TOPIC_EFFORT,
    TOPIC_ASSUMPTIONS,
    TOPIC_DEBUGGING,
    TOPIC_CACHE,
    TOPIC_PROPOSALS,
    TOPIC_RESEARCH, /* shown by --help-all alone */
    TOPIC_COUNT,
} option_topic;

typedef struct {
    const char *name; /* without the dashes */
    char letter;      /* of its short form, or 0 */
    option_kind kind;
    size_t offset; /* of its field, of type option_<kind> */
    const char *value_name;
    const char *help;
    option_topic topic;
} option_row;

/* A table ends with a zeroed row. */
#define OPTION_ROW_IN(topic, type, field, name, letter, kind, value_name, help) \
    {(name),       (letter), OPTION_KIND_##kind, offsetof(type, field),         \
     (value_name), (help),   TOPIC_##topic}
#define OPTION_ROW(...) OPTION_ROW_IN(GENERAL, __VA_ARGS__)

/* The rows of support/options.def, whose fields are in `settings`. */
extern const option_row setting_rows[];

/* Whether a list with spaces between its words has this one. */
bool words_include(const char *list, const char *word);

const option_row *option_find(const option_row *rows, const char *name);
bool option_needs_value(const option_row *row);

/* Stores `value` (NULL for none; text is not copied) in the row's field of `record`. Returns NULL,
 * or what the value should have been, as in "a whole number". */
const char *option_assign(const option_row *row, void *record, const char *value);

/* The name in "--NAME", or the one that a short form such as "-j" or "-tnh" stands for, or NULL. */
const char *option_long_name(const char *word);
/* The short form of a name, such as "-j", or NULL. */
const char *option_short_form(const char *name);

/* These take a whole word, such as "-Oz" or "--enable-simd", and say whether it was theirs. */
bool settings_set_level(settings *chosen, const char *word);
bool settings_set_feature(settings *chosen, const char *word);

/* What is wrong with the text values, or NULL. */
const char *settings_check(const settings *chosen);

/* The mask of wasm_feature that new code may use, given those of the input. */
uint32_t settings_allowed_features(const settings *chosen, uint32_t input_features);

#endif
