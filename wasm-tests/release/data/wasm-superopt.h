/* wasm-superopt as a library: bytes and options in; bytes, statistics and warnings out.
 *
 * The library keeps no global state, never prints and never exits. Any number of threads may
 * optimize at once, sharing options that none of them changes. All types are opaque and options
 * and statistics go by name, so a program keeps working with later releases. */
#ifndef WASM_SUPEROPT_H
#define WASM_SUPEROPT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct wasm_superopt_options wasm_superopt_options;
typedef struct wasm_superopt_result wasm_superopt_result;

/* Such as "0.1.0". */
const char *wasm_superopt_version(void);

/* The command's defaults, except that there is no cache unless --cache names one.
 * Returns NULL if memory has run out. */
wasm_superopt_options *wasm_superopt_options_create(void);
void wasm_superopt_options_destroy(wasm_superopt_options *options);

/* Sets an option by its spelling on the command line: ("-Oz", NULL), ("--enable-simd", NULL),
 * ("--effort", "200") or ("--effort=200", NULL). Both strings are copied. Returns NULL, or why the
 * option was refused, in which case nothing has changed. */
const char *wasm_superopt_options_set(wasm_superopt_options *options, const char *name,
                                      const char *value);

/* Adds the text of a profile, as --profile does, with a name for messages. Both are copied. The
 * profile is checked when a module is optimized. Returns NULL, or why it could not be added. */
const char *wasm_superopt_options_add_profile(wasm_superopt_options *options, const char *name,
                                              const char *text, size_t size);

/* The same for the text of a rule file, as --rules does. It replaces any given before. */
const char *wasm_superopt_options_set_rules(wasm_superopt_options *options, const char *name,
                                            const char *text, size_t size);

/* Optimizes a module or a component. Returns NULL only if memory has run out. The result refers
 * to neither the options nor the input, and owns all that the functions below return. */
wasm_superopt_result *wasm_superopt_optimize(const wasm_superopt_options *options,
                                             const uint8_t *input, size_t size);
void wasm_superopt_result_destroy(wasm_superopt_result *result);

/* NULL on success, or else the cause. `offset`, unless it is NULL, receives the byte offset of the
 * fault in the input, or SIZE_MAX if there is none. */
const char *wasm_superopt_result_error(const wasm_superopt_result *result, size_t *offset);

/* The optimized module, or NULL after an error. */
const uint8_t *wasm_superopt_result_output(const wasm_superopt_result *result, size_t *size);

/* These count from 0 and return NULL past the last one. A statistic's name is its name under
 * "counters" in --stats=json; its index may change between releases. */
const char *wasm_superopt_result_warning(const wasm_superopt_result *result, size_t index);
const char *wasm_superopt_result_statistic(const wasm_superopt_result *result, size_t index,
                                           uint64_t *value);

#ifdef __cplusplus
}
#endif

#endif
