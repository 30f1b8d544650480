/* Where loads and stores go. An address is split into a root value and a constant, so that accesses
 * from one root can be compared exactly. Accesses from different roots may always overlap. */
#ifndef FACTS_ACCESS_H
#define FACTS_ACCESS_H

#include "facts/numbering.h"

/* root + addend, wrapping at the value's width. */
typedef struct {
    node_id root; /* 0 for a constant */
    uint64_t addend;
} linear_value;

/* The root is a leader. */
linear_value access_split(const graph *function, const value_numbers *numbers, node_id value);

typedef struct {
    linear_value address;
    uint64_t offset; /* below 2^32 */
    uint64_t mask;   /* of the memory's address width */
    uint32_t memory;
    uint32_t size;
    bool is_store;
} memory_access;

/* False for all but the loads and stores that are neither atomic nor in shared memory. */
bool access_describe(const graph *function, const value_numbers *numbers, node_id node,
                     memory_access *access);

/* The same for those and for a global.get or global.set, whose place has the global's index for its
 * memory and no size. */
bool access_describe_place(const graph *function, const value_numbers *numbers, node_id node,
                           memory_access *place);

static inline bool access_is_global(const memory_access *place) {
    return place->size == 0;
}

enum {
    EFFECTS_WRITING =
        EFFECT_WRITES_MEMORY | EFFECT_WRITES_GLOBALS | EFFECT_WRITES_OTHER | EFFECT_ORDERED
};

/* Any node that may write. */
typedef struct {
    node_id node;
    uint32_t effects; /* 0 if `place` is all that it writes */
    memory_access place;
} described_write;

described_write access_describe_write(const graph *function, const value_numbers *numbers,
                                      node_id node);
bool access_may_change(const graph *function, const described_write *write,
                       const memory_access *place);

/* How far past its root an access lands if it does not trap. */
static inline uint64_t access_position(const memory_access *access) {
    return (access->address.addend + access->offset) & access->mask;
}

/* How far `inner` begins after `outer`, wrapping. For accesses from one root. */
static inline uint64_t access_distance(const memory_access *outer, const memory_access *inner) {
    return (access_position(inner) - access_position(outer)) & outer->mask;
}

static inline bool access_same_root(const memory_access *first, const memory_access *second) {
    return first->memory == second->memory && first->address.root == second->address.root;
}

/* Whether their offsets count from one address, so that they trap by how far they reach. */
static inline bool access_same_base(const memory_access *first, const memory_access *second) {
    return access_same_root(first, second) && first->address.addend == second->address.addend;
}

static inline uint64_t access_reach(const memory_access *access) {
    return access->offset + access->size;
}

/* These two speak of runs in which neither access traps. */
bool access_may_overlap(const wasm_module *module, const memory_access *first,
                        const memory_access *second);
bool access_contains(const memory_access *outer, const memory_access *inner);

/* Two imports may be one global. */
bool access_globals_may_alias(const wasm_module *module, uint32_t first, uint32_t second);

static inline bool access_is_scalar_load(uint32_t opcode) {
    return opcode >= OP_I32_LOAD && opcode <= OP_I64_LOAD32_U;
}

static inline bool access_is_scalar_store(uint32_t opcode) {
    return opcode >= OP_I32_STORE && opcode <= OP_I64_STORE32;
}

/* Whether a read of the place gives what the last write left there, and nothing else. */
bool access_is_plain_read(const graph *function, node_id node);

static inline bool access_extends_sign(uint32_t opcode) {
    return opcode >= OP_I32_LOAD8_S && opcode <= OP_I64_LOAD32_U &&
           (opcode - OP_I32_LOAD8_S) % 2 == 0;
}

#endif
