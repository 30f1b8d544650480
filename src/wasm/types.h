/* Value types, each packed into 32 bits so that equal types compare equal as integers. */
#ifndef WASM_TYPES_H
#define WASM_TYPES_H

#include <stdbool.h>
#include <stdint.h>

/* A number or vector type is its byte in the binary format. A reference has TYPE_REFERENCE set
 * and, in its low bits, a type index if TYPE_INDEXED is set or else an abstract heap type's byte.
 */
typedef uint32_t value_type;

enum {
    TYPE_NONE = 0,
    TYPE_I32 = 0x7f,
    TYPE_I64 = 0x7e,
    TYPE_F32 = 0x7d,
    TYPE_F64 = 0x7c,
    TYPE_V128 = 0x7b,
    TYPE_I8 = 0x78, /* these two only as the type of a field */
    TYPE_I16 = 0x77,
    TYPE_HEAP_MASK = (1 << 24) - 1,
    TYPE_INDEXED = 1 << 24,
    TYPE_NULLABLE = 1 << 25,
    TYPE_REFERENCE = 1 << 26,
};

/* Abstract heap types. */
enum {
    HEAP_EXN = 0x69,
    HEAP_ARRAY = 0x6a,
    HEAP_STRUCT = 0x6b,
    HEAP_I31 = 0x6c,
    HEAP_EQ = 0x6d,
    HEAP_ANY = 0x6e,
    HEAP_EXTERN = 0x6f,
    HEAP_FUNC = 0x70,
    HEAP_NONE = 0x71,
    HEAP_NOEXTERN = 0x72,
    HEAP_NOFUNC = 0x73,
    HEAP_NOEXN = 0x74,
};

enum {
    TYPE_FUNCREF = TYPE_REFERENCE | TYPE_NULLABLE | HEAP_FUNC,
    TYPE_EXNREF = TYPE_REFERENCE | TYPE_NULLABLE | HEAP_EXN,
};

typedef struct {
    const value_type *items;
    uint32_t count;
} type_list;

typedef struct {
    type_list parameters;
    type_list results;
} wasm_signature;

static inline bool type_is_integer(value_type type) {
    return type == TYPE_I32 || type == TYPE_I64;
}

static inline bool type_is_reference(value_type type) {
    return (type & TYPE_REFERENCE) != 0;
}

/* Whether a local of this type may be read before it is set. */
static inline bool type_has_default(value_type type) {
    return !type_is_reference(type) || (type & TYPE_NULLABLE) != 0;
}

static inline value_type type_without_null(value_type type) {
    return type & ~(value_type)TYPE_NULLABLE;
}

uint64_t type_list_hash(type_list types);

/* A type as the text format writes it. */
typedef struct {
    char text[24];
} type_name;

type_name wasm_type_name(value_type type);

#endif
