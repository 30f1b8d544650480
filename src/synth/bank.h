/* The bank: every expression up to some size that has no symbolic constant, built bottom-up.
 * Expressions that agree on all samples are one class, and only its first is built on. */
#ifndef SYNTH_BANK_H
#define SYNTH_BANK_H

#include "support/map.h"
#include "synth/alphabet.h"
#include "synth/samples.h"

/* An index into a bank's entries; 0 means none. */
typedef uint32_t entry_id;

/* An expression's weight is its size in bytes as a tree whose leaves are all in locals. */
enum { LEAF_WEIGHT = 2, BANK_LEVELS = 32 };

typedef struct {
    lane_values *values;
    union {
        uint64_t bits;        /* of a constant */
        synth_id node;        /* of a leaf, whose opcode is SYNTH_INPUT */
        entry_id operands[3]; /* of an operation */
    };
    uint64_t inputs; /* bit i is set if it may read input i; the last bit stands for the rest */
    lane_mask traps;
    synth_operation operation; /* of arity 0 for a leaf or a constant */
    uint16_t weight, cycles;   /* these saturate */
    bool has_constant;
    bool is_exotic; /* not all of its operations are plain */
} bank_entry;

/* An expression that was left out for agreeing with an earlier one. */
typedef struct {
    entry_id operands[3]; /* or the entry itself, if it has one */
    entry_id same_as;
    uint32_t operation; /* in the alphabet, or UINT32_MAX if it has an entry */
} bank_member;

typedef enum { SHELF_ALL, SHELF_PLAIN } shelf_kind;

typedef struct {
    index_vector levels[2][BANK_LEVELS]; /* by width_index and weight */
    uint32_t top;                        /* the levels up to this one are complete */
    /* built[w][i][v]: how many entries of levels[i][v] have been combined into level w. */
    uint32_t (*built[BANK_LEVELS])[BANK_LEVELS];
    uint64_t next_size; /* what bank_next_level_size gave, or 0 */
} bank_shelf;

typedef struct {
    arena *memory;
    const synth_alphabet *alphabet;
    sample_set *samples;
    VECTOR(bank_entry) entries;
    VECTOR(bank_member) members;
    index_map classes;        /* the first entry of each, by hash */
    bank_shelf shelves[2];    /* those entries: all of them, and the plain ones */
    uint8_t *slab, *slab_end; /* room for values */
    uint64_t candidates;      /* evaluated so far */
} bank;

void bank_start(bank *store, arena *memory, const synth_alphabet *alphabet, sample_set *samples);

static inline const bank_entry *bank_at(const bank *store, entry_id entry) {
    return &store->entries.items[entry];
}

static inline uint32_t entry_width(const bank_entry *entry) {
    return entry->operation.meaning.result_width;
}

static inline bool entry_is_constant(const bank_entry *entry) {
    return entry->operation.arity == 0 && entry->has_constant;
}

/* These make an entry that belongs to no class until it is listed. */
entry_id bank_leaf(bank *store, synth_id node, uint64_t inputs);
entry_id bank_constant(bank *store, uint32_t width, uint64_t bits);
entry_id bank_operation(bank *store, synth_operation operation, const entry_id operands[3]);
/* Offers an entry for building on. Its level must not be built yet. */
void bank_list(bank *store, entry_id entry);

/* About how many candidates the level above a shelf's top has. The plain shelf grows with the
 * other, and can go on alone. */
uint64_t bank_next_level_size(bank *store, shelf_kind kind);
void bank_grow(bank *store, shelf_kind kind);

/* The first entry of the class with these values that never traps, or 0. */
entry_id bank_find(const bank *store, uint32_t width, const lane_values *values);

/* Follows a change to one lane of the working samples. Members that now differ from their class
 * get classes of their own. Returns whether there were any. */
bool bank_split(bank *store, uint32_t lane);
/* Completes the levels again after a split, making only the expressions that use a new class. */
void bank_catch_up(bank *store);

#endif
