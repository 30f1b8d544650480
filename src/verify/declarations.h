/* Compares what two modules declare, and works out from that which of their things correspond. */
#ifndef VERIFY_DECLARATIONS_H
#define VERIFY_DECLARATIONS_H

#include "verify/correspondence.h"

typedef enum { VERDICT_EQUAL, VERDICT_UNKNOWN, VERDICT_DIFFERS } verdict; /* the worst is last */

/* A declaration differs only if the outside can tell. One that is merely not the same is unknown.
 */
typedef struct {
    verdict verdict;
    const char *subject; /* such as "export" */
    byte_span name;      /* from a module, so any bytes; may be empty */
    const char *reason;
} declaration_finding;

typedef struct {
    VECTOR(declaration_finding) findings;
    bool comparable; /* memories, tables and tags correspond, so that functions can be compared */
} declaration_report;

/* `match` must have its modules, their usage and their types. Sets the rest of what proofs rely
 * on, in place of what it held. */
declaration_report compare_declarations(arena *memory, correspondence *match, module_hints hints);

#endif
