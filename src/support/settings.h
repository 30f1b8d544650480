/* What the user asked for. The fields come from the option table, as do the parser and --help. */
#ifndef SUPPORT_SETTINGS_H
#define SUPPORT_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum { LEVEL_0, LEVEL_1, LEVEL_2, LEVEL_3, LEVEL_S, LEVEL_Z } optimization_level;
enum { LEVEL_COUNT = LEVEL_Z + 1 };

typedef bool option_flag;
typedef uint32_t option_number;
typedef double option_seconds;
typedef const char *option_text; /* NULL when not given */

typedef struct {
    optimization_level level;
    uint32_t enabled_features; /* masks of wasm_feature, from --enable-X and --disable-X */
    uint32_t disabled_features;
#define OPTION(topic, field, name, kind, initial, value_name, help) option_##kind field;
#include "support/options.def"
#undef OPTION
} settings;

static inline settings settings_default(void) {
    return (settings){
        .level = LEVEL_2,
#define OPTION(topic, field, name, kind, initial, value_name, help) .field = (initial),
#include "support/options.def"
#undef OPTION
    };
}

/* Whether --skip-pass names it. */
bool settings_skip_pass(const settings *chosen, const char *name);

#endif
