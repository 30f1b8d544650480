/* A program written against the first release's header, and linked with today's shared library.
 * Usage: release-client MODULE PROFILE RULES [OPTION[=VALUE]...]
 * Checks that the options are taken, and prints the statistics of a run with the three files. */
#include "data/wasm-superopt.h"

/* Today's header declares each function again, which compiles only if its type is the same. */
#undef WASM_SUPEROPT_H
#include <wasm-superopt/wasm-superopt.h>

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char bytes[8192];
    size_t size;
} file;

static void require(bool holds, const char *claim) {
    if (holds)
        return;
    (void)fprintf(stderr, "not so: %s\n", claim);
    exit(1);
}

static void require_taken(const char *refusal) {
    require(refusal == NULL, refusal);
}

static void read_whole(const char *path, file *contents) {
    FILE *stream = fopen(path, "rb");
    if (stream != NULL) {
        contents->size = fread(contents->bytes, 1, sizeof contents->bytes, stream);
        (void)fclose(stream);
    }
    require(contents->size != 0 && contents->size < sizeof contents->bytes, path);
}

/* Both as one word and as a name and a value. */
static void check_option(char *word) {
    wasm_superopt_options *options = wasm_superopt_options_create();
    require_taken(wasm_superopt_options_set(options, word, NULL));
    const char *name = strsep(&word, "=");
    require_taken(wasm_superopt_options_set(options, name, word));
    wasm_superopt_options_destroy(options);
}

static void check_errors(wasm_superopt_options *options) {
    static const uint8_t unknown_section[] = {0, 'a', 's', 'm', 1, 0, 0, 0, 0x7f, 0};
    require(wasm_superopt_options_set(options, "--no-such-option", NULL) != NULL,
            "an unknown option is refused");
    wasm_superopt_result *result =
        wasm_superopt_optimize(options, unknown_section, sizeof unknown_section);
    size_t offset = 0;
    size_t size = 0;
    require(wasm_superopt_result_error(result, &offset) != NULL && offset == 8,
            "an error has its offset");
    require(wasm_superopt_result_output(result, &size) == NULL, "an error has no output");
    wasm_superopt_result_destroy(result);
}

static void print_run(const wasm_superopt_options *options, const file *module) {
    wasm_superopt_result *result =
        wasm_superopt_optimize(options, (const uint8_t *)module->bytes, module->size);
    require_taken(wasm_superopt_result_error(result, NULL));
    size_t size = 0;
    const uint8_t *output = wasm_superopt_result_output(result, &size);
    require(size > 8 && memcmp(output, module->bytes, 8) == 0, "the output is a module");
    require_taken(wasm_superopt_result_warning(result, 0));
    const char *name = NULL;
    uint64_t value = 0;
    for (size_t i = 0; (name = wasm_superopt_result_statistic(result, i, &value)) != NULL; i++)
        (void)printf("%s %" PRIu64 "\n", name, value);
    wasm_superopt_result_destroy(result);
}

int main(int count, char **arguments) {
    static file module, profile, rules;
    require(count >= 4, "three files are named");
    read_whole(arguments[1], &module);
    read_whole(arguments[2], &profile);
    read_whole(arguments[3], &rules);
    for (int i = 4; i < count; i++)
        check_option(arguments[i]);
    require(wasm_superopt_version()[0] != '\0', "there is a version");
    wasm_superopt_options *options = wasm_superopt_options_create();
    check_errors(options);
    require_taken(wasm_superopt_options_set(options, "-O1", NULL));
    require_taken(
        wasm_superopt_options_add_profile(options, "profile", profile.bytes, profile.size));
    require_taken(wasm_superopt_options_set_rules(options, "rules", rules.bytes, rules.size));
    print_run(options, &module);
    wasm_superopt_options_destroy(options);
    return 0;
}
