/* The ways in which a value of the graph can be read. Every reading has the value's meaning, so a
 * rule needs only one of them in its pattern. */
#ifndef RULES_READING_H
#define RULES_READING_H

#include "graph/graph.h"
#include "rules/index.h"

/* A reading may have operands that are not in the graph. No variable stands for those. */
typedef enum {
    VIEW_PLAIN,
    VIEW_NONZERO, /* the condition of a `select` as a comparison */
    VIEW_ZERO,    /* and its opposite */
    VIEW_OFFSET,  /* the node less `bits` */
} subject_view;

typedef struct {
    node_id node;  /* 0 for a constant */
    uint16_t kind; /* the node's own */
    uint8_t width;
    uint8_t view;  /* a subject_view */
    uint64_t bits; /* of a constant or an offset; for a vector, the node that has it as immediate */
} rule_subject;

typedef struct {
    uint32_t kind;
    rule_subject operands[3];
} rule_reading;

enum { READING_LIMIT = 8 };

typedef struct {
    uint32_t count;
    rule_reading items[READING_LIMIT];
} rule_readings;

rule_subject subject_of(const rule_set *set, const graph *function, node_id node);

/* The value of a constant. */
static inline wasm_bits subject_bits(const graph *function, const rule_subject *value) {
    if (value->width != VECTOR_BITS || value->node != 0)
        return (wasm_bits){{value->bits}};
    return bits_of_immediate(OP_V128_CONST, node_at(function, (node_id)value->bits)->immediate);
}

static inline bool subject_has_readings(const rule_subject *value) {
    return value->node != 0 && (value->kind != INTEGER_NONE || value->view != VIEW_PLAIN);
}

void subject_read(const rule_set *set, const graph *function, const rule_subject *value,
                  rule_readings *readings);

#endif
