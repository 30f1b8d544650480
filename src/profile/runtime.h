/* The functions that an instrumented module gains, to hand out its counters. */
#ifndef PROFILE_RUNTIME_H
#define PROFILE_RUNTIME_H

#include "wasm/module.h"

/* The printer overwrites so many bytes at the start of memory 0. */
enum { RUNTIME_PRINTER_BYTES = 256 };

/* Their types, which follow the module's own. */
enum { RUNTIME_READ, RUNTIME_ACTION, RUNTIME_WRITE, RUNTIME_DIGITS, RUNTIME_TYPE_COUNT };
extern const byte_span runtime_types;

/* Counter N is the Nth global after the module's own. */
typedef struct {
    arena *memory;
    const wasm_module *module;
    uint32_t counter_count;
    uint32_t function_count;  /* added so far */
    byte_vector declarations; /* their entries in the function section */
    byte_vector bodies;       /* and in the code section */
    byte_vector code;         /* of the body being written */
} runtime;

void runtime_put(runtime *added, wasm_opcode opcode, uint32_t index);
void runtime_put_increment(runtime *added, uint32_t counter);
/* Moves `code` to the end of a code section, with its size in front. */
void runtime_flush_body(runtime *added, byte_vector *section);

/* Each returns the index of a new function. */
uint32_t runtime_add_reader(runtime *added); /* (counter: i32) -> i64 */
/* Prints the profile through WASI's fd_write. */
uint32_t runtime_add_printer(runtime *added, const char *header, uint32_t reader,
                             uint32_t fd_write);
uint32_t runtime_add_sequence(runtime *added, uint32_t first_call, uint32_t second_call);

#endif
