/* Stands in for csmith.h. Csmith's own runtime prints a checksum, which would put the same 15 KB
 * of printf into every program; here each final value goes to an import instead. */
#include <assert.h>
#include <limits.h>
#include <stdint.h>

#define STATIC static
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
#define FUNC_NAME(name) (safe_##name)
#include <float.h>
#include <math.h>
#include <safe_math.h>

__attribute__((import_module("env"), import_name("log_i64"))) void log_i64(uint64_t value);

#define transparent_crc(value, name, verbose) log_i64(value)
#define printf(...)
#define crc32_gentab()
#define platform_main_begin()
#define platform_main_end(checksum, verbose)
#define main __attribute__((export_name("run"))) run

/* The include guard of csmith.h. */
#define RANDOM_RUNTIME_H
