/* What a body does and names, so that a module pass need not decode it to find out. */
#ifndef MODULE_OUTLINE_H
#define MODULE_OUTLINE_H

#include "module/indices.h"

/* An instruction that names a function: call, return_call or ref.func. */
typedef struct {
    wasm_opcode opcode;
    uint32_t callee;
    uint32_t start, end; /* within the body */
    uint32_t loop_depth;
} call_site;

typedef enum {
    USE_CALL = 1 << 0,  /* call_indirect and return_call_indirect, of their table and type */
    USE_SET = 1 << 1,   /* global.set */
    USE_OTHER = 1 << 2, /* global.get among them */
} part_use;

typedef struct {
    index_space space;
    uint32_t index;
    uint32_t uses; /* a mask of part_use */
} named_part;

typedef struct {
    VECTOR(call_site) sites;
    VECTOR(named_part) named;    /* each once; the functions are in `sites` instead */
    index_vector indirect_types; /* of its calls through a table or a reference, each once */
    uint32_t spaces;             /* a bit for each index space that it names */
    uint32_t effects;            /* a mask of wasm_effect, without those of its direct calls */
    uint32_t features;           /* a mask of wasm_feature */
    uint32_t local_count;        /* with the parameters */
    uint32_t local_bytes;        /* that those take in a frame */
    uint32_t stack_height;       /* the most operands at once */
    bool has_tail_call, has_loop, has_try;
} body_outline;

/* Validates the function's body on the way. The result lives in `kept`. */
body_outline outline_function(const wasm_module *module, uint32_t index, arena *kept,
                              arena *scratch);

#endif
