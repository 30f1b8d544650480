/* Compares what two modules declare, and works out which of their indices correspond. */
#ifndef VERIFY_DECLARATIONS_H
#define VERIFY_DECLARATIONS_H

#include "verify/prove.h"

typedef enum { VERDICT_EQUAL, VERDICT_UNKNOWN, VERDICT_DIFFERS } verdict; /* the worst is last */

typedef struct {
    verdict verdict;
    const char *subject; /* such as "export" */
    byte_span name;      /* from a module, so any bytes; may be empty */
    const char *reason;
} declaration_finding;

typedef struct {
    const wasm_module *modules[2];
    uint32_t *types, *functions, *globals; /* as in index_renaming; only `types` may be NULL */
    /* The functions that the outside can reach, which must behave alike. */
    VECTOR(function_pair) roots;
    bool same_numbering; /* as far as the declarations show, every function kept its index */
    bool comparable; /* memories, tables and tags correspond, so that functions can be compared */
    VECTOR(declaration_finding) findings;
} correspondence;

correspondence compare_declarations(arena *memory, const wasm_module *first,
                                    const wasm_module *second);

bool correspondence_same_signature(const correspondence *match, function_pair pair);

#endif
