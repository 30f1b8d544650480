/* Memories and mutable globals, as terms. A version of their contents is a variable, a store into
 * an earlier version, or a choice between two. A global is a little memory with one address. */
#ifndef VERIFY_STORAGE_H
#define VERIFY_STORAGE_H

#include "verify/path.h"
#include "wasm/module.h"

/* A space is the index of a memory, or of a global with this bit set. */
#define SPACE_GLOBAL ((uint32_t)1 << 31)

/* Addresses wrap here. That is exact for an access that does not trap, and for one that does, the
 * value does not matter. */
typedef struct {
    uint32_t space;
    term address;
    uint32_t size; /* from 1 to 8 bytes */
} location;

typedef struct {
    term_table *terms;
    const wasm_module *module;
    index_vector frontier;
    bool spells_words;      /* in the form of words.h */
    index_map word_numbers; /* by term: 1 + an index into `words` */
    VECTOR(const struct loaded_word *) words;
    uint64_t steps; /* taken through versions so far */
} storage;

term storage_load(storage *model, term version, location from);
term storage_store(storage *model, term version, location to, term value);

location loaded_location(const term_node *load);
location stored_location(const term_table *terms, const term_node *store);

/* Two imports may be one memory or global. */
bool storage_may_alias(const storage *model, uint32_t first_space, uint32_t second_space);

/* How many bytes two locations plainly share. */
unsigned storage_overlap(const storage *model, location first, location second);

/* Some bytes of a value. Those of a load are a load, so that loads of all sizes can be compared. */
term storage_part_of(storage *model, term value, unsigned byte, unsigned size);

static inline term storage_byte_of(storage *model, term value, unsigned byte) {
    return storage_part_of(model, value, byte, 1);
}

/* The byte at `address` after `value` is stored at `to`, where it was `before`. */
term storage_byte_after(storage *model, location to, term value, term address, term before);

/* True statements about a load: how it depends on the previous version, and on its bytes. */
term storage_history_lemma(storage *model, term load);
term storage_bytes_lemma(storage *model, term load);

/* Whether an extent is out of bounds. One variable stands for a memory's present size at all times.
 * That is sound because memories only grow, and paths only ever bound the size from below or by the
 * declared maximum. */
term storage_exceeds(storage *model, extent reach);
term storage_size(storage *model, uint32_t memory);
const fact *storage_assume_limits(storage *model, path_index *index, const fact *path);

/* Whether `wanted` is plainly in bounds on the path; and if `known` is. */
bool storage_is_valid(storage *model, path_index *index, const fact *path, extent wanted);
bool storage_covers(storage *model, path_index *index, const fact *path, extent known,
                    extent wanted);

#endif
