/* What the variables of a program hold, as far as a forward data-flow analysis can tell: the static
 * type of a reference, a constant, and the allocations that it may come from. */
#ifndef VERIFY_SHAPES_H
#define VERIFY_SHAPES_H

#include "verify/program.h"
#include "wasm/objects.h"

enum { MAX_SITES = 63 };
#define OTHER_SITE ((uint64_t)1 << MAX_SITES)

typedef struct {
    /* A set: the followed allocations, and OTHER_SITE. If it has only one of the former, the value
     * is that allocation's latest object, since no such value reaches the allocation itself. */
    uint64_t sites;
    value_type type; /* TYPE_NONE unless it is surely a reference */
    bool is_exact;   /* the object has just that type */
    bool is_number;  /* it is the i32 `number` */
    uint32_t number;
    const wasm_constant *constant; /* the object of an initializer that it is, or NULL */
} shape;

typedef struct {
    arena *memory;
    const program *code;
    const uint8_t *sites; /* by position: 1 + the number of a followed allocation; may be NULL */
    shape **on_entry;     /* by block; NULL if nothing reaches it */
    const wasm_constant **constants; /* by position: what a global.get or a get has given */
    shape *now;
} shape_flow;

/* Returns false if the program is too large. */
bool shapes_compute(shape_flow *flow, uint32_t function);
/* Sets `now` to the shapes before the action at `position`. Call it for each position in turn.
 * Returns false if nothing gets there. */
bool shapes_advance(shape_flow *flow, uint32_t position);

/* Whether a test or cast surely succeeds or surely fails; false if neither is known. */
bool shape_decides(const wasm_module *module, const shape *value, value_type type, bool *passes);
/* The slot that an action gets or sets, given its operands; WASM_NO_INDEX if that is no constant.
 */
uint32_t shape_slot(const action *access, const shape *operands);
/* What an action that gets a slot gives of a constant object, or NULL. */
const wasm_constant *shape_constant_slot(const shape_flow *flow, const action *get);

static inline bool shape_is_not_null(const shape *value) {
    return type_is_reference(value->type) && !type_has_default(value->type);
}

#endif
