/* A concrete interpreter for replaying counterexamples. It runs the module's own functions for
 * real, and stands in for the host: an import changes nothing and returns a seeded value, and
 * memory.grow fails. It knows scalar code only, and gives up on the rest. */
#ifndef VERIFY_MACHINE_H
#define VERIFY_MACHINE_H

#include "verify/prove.h"

enum { USUAL_MEMORY_BYTES = 65536 };
#define LARGEST_MEMORY_BYTES ((uint64_t)1 << 32)

/* The state that both runs start from. Bytes are made up when they are first read. */
typedef struct {
    uint64_t seed; /* 0 for a memory of zeros */
    uint64_t memory_bytes;
    const uint64_t *arguments;
    index_map bytes;             /* cell key to its value plus one */
    VECTOR(uint64_t) read_order; /* the keys of the bytes that either run has looked at */
} machine_input;

typedef enum { ENDING_RETURN, ENDING_TRAP, ENDING_UNFINISHED } replay_ending;

typedef struct {
    replay_ending ending;
    const uint64_t *results;
    VECTOR(uint64_t) host_calls; /* a hash of each: the import, its arguments and the state */
    index_map written;           /* like machine_input.bytes */
    VECTOR(uint64_t) write_order;
    bool touched_low_memory;
    uint64_t digest; /* of how the state differs from the input */
} machine_run;

typedef struct {
    arena *memory; /* for code, which is kept between runs */
    function_source function;
    const wasm_module *first_module; /* whose globals name the cells */
    const uint32_t *global_names;    /* as in index_renaming */
    const bool *dead_globals;        /* may be NULL */
    const bool *sealed_tables;       /* likewise */
    uint32_t first_argument;         /* where its own start among the input's */
    program *entry;
    program **programs;
} machine;

/* A byte of a space, as in verify/storage.h. Addresses are below 2^32. */
static inline uint64_t cell_key(uint32_t space, uint64_t address) {
    return (uint64_t)space << 32 | address;
}

/* A plausible value for an argument or a word of memory: often small, or an address. */
uint64_t machine_sample(const machine_input *input, uint64_t salt);

uint8_t machine_input_byte(arena *scratch, const machine *runner, machine_input *input,
                           uint64_t key);

machine_run machine_execute(arena *scratch, machine *runner, machine_input *input, uint32_t fuel);

#endif
