/* The functions that an instrumented module gains, to hand out its counters. */
#ifndef PROFILE_RUNTIME_H
#define PROFILE_RUNTIME_H

#include "module/edit.h"

/* The printer overwrites so many bytes at the start of memory 0. */
enum { RUNTIME_PRINTER_BYTES = 256 };

/* Counter N is the Nth global after the module's own. */
typedef struct {
    arena *memory;
    module_edit *edit;
    uint32_t counter_count;
    uint32_t first_type; /* of those that the added functions have */
    byte_vector code;    /* of the body being written */
} runtime;

/* Adds the counters and the types. */
runtime runtime_start(module_edit *edit, uint32_t counter_count);

void runtime_put(runtime *added, wasm_opcode opcode, uint32_t index);
void runtime_put_increment(runtime *added, uint32_t counter);
/* Returns `code`, and starts it afresh. */
traced_body runtime_take_body(runtime *added);

/* Each returns the index of a new function. */
uint32_t runtime_add_reader(runtime *added); /* (counter: i32) -> i64 */
/* Prints the profile through WASI's fd_write. */
uint32_t runtime_add_printer(runtime *added, const char *header, uint32_t reader,
                             uint32_t fd_write);
uint32_t runtime_add_sequence(runtime *added, uint32_t first_call, uint32_t second_call);

#endif
