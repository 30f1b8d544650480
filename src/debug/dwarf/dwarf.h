/* The parts of the DWARF rewriter. Private to this folder.
 *
 * It reads versions 2 to 5 in the 32-bit format and writes each unit in its own version. Every
 * section that holds a code address is written afresh, so a scope that the optimizer has scattered
 * can get a list of ranges where it had one. Addresses are written in place, never by index. */
#ifndef DEBUG_DWARF_DWARF_H
#define DEBUG_DWARF_DWARF_H

#include "debug/dwarf/codes.h"
#include "debug/rewriters.h"

/* The sections that the rewriter reads or writes. */
typedef enum {
    DWARF_INFO,
    DWARF_ABBREV,
    DWARF_LINE,
    DWARF_RANGES,
    DWARF_RNGLISTS,
    DWARF_LOC,
    DWARF_LOCLISTS,
    DWARF_ADDR,
    DWARF_SECTION_COUNT,
} dwarf_section;

typedef struct {
    uint32_t version, address_size;
    uint32_t start, new_start; /* in the old and the new .debug_info */
    uint64_t base_address;
    uint64_t addr_base, rnglists_base, loclists_base;
} dwarf_unit;

typedef struct {
    uint32_t name, form;
    uint64_t number;
    byte_span block; /* the contents of a block or an expression */
    byte_span raw;   /* the whole value as it was encoded */
} dwarf_attribute;

/* A debugging information entry. Its tag is 0 at the end of a list of children. */
typedef struct {
    uint32_t tag;
    bool has_children;
    VECTOR(dwarf_attribute) attributes;
} dwarf_entry;

typedef VECTOR(address_range) range_vector;

/* From `address` on, `change` is added to the hash of the source position. */
typedef struct {
    uint64_t address, change;
} position_change;

typedef VECTOR(position_change) position_changes;

typedef struct {
    arena *memory;
    code_map *map;
    const uint32_t *globals; /* by old index: the new one, or WASM_NO_INDEX */
    uint32_t global_count;   /* of the input */
    wasm_reader old[DWARF_SECTION_COUNT];
    byte_vector new[DWARF_SECTION_COUNT];
    dwarf_unit unit;
    index_map abbreviations;  /* old table << 32 | code -> 1 + the offset of its definition */
    index_map line_tables;    /* old offset -> 1 + new offset */
    range_vector ranges;      /* of the last list that was read */
    VECTOR(byte_span) places; /* the expressions of that list, if it is one of locations */
    range_vector new_ranges;
    byte_vector expression;
    position_changes *positions; /* NULL unless they are wanted */
} dwarf_rewriter;

/* Reading. */
wasm_reader dwarf_read_at(const dwarf_rewriter *state, dwarf_section section, uint64_t offset);
/* Reads a length, and returns a reader of that many bytes. */
wasm_reader dwarf_read_unit(wasm_reader *section);
void dwarf_load_abbreviations(dwarf_rewriter *state, uint32_t table);
void dwarf_read_entry(dwarf_rewriter *state, wasm_reader *reader, uint32_t table,
                      dwarf_entry *entry);
const dwarf_attribute *dwarf_find(const dwarf_entry *entry, uint32_t name);
bool dwarf_is_address(const dwarf_attribute *attribute);
uint64_t dwarf_address(const dwarf_rewriter *state, const dwarf_attribute *attribute);
uint64_t dwarf_indexed_address(const dwarf_rewriter *state, uint64_t index);

/* Writing little-endian numbers. */
void dwarf_put(const dwarf_rewriter *state, byte_vector *out, uint64_t value, uint32_t size);
void dwarf_patch(byte_vector *out, uint32_t position, uint32_t value);

/* Maps an entry's code into `new_ranges`. Returns whether it has some and all of it is intact. */
bool dwarf_map_ranges(dwarf_rewriter *state, const dwarf_entry *entry);
/* These return the offset of the list that they write. The first writes `new_ranges`; the second
 * carries over a list of locations in code that is intact. */
uint32_t dwarf_write_ranges(dwarf_rewriter *state);
uint32_t dwarf_rewrite_locations(dwarf_rewriter *state, const dwarf_attribute *list);

/* Copies an expression into `expression`. Returns false if it could be wrong there: if it is not
 * understood, or depends on a function's locals or frame and `frame_holds` is false. */
bool dwarf_rewrite_expression(dwarf_rewriter *state, byte_span expression, bool frame_holds);

/* Notes that a line, or the place of an inlined call, is part of the position of some old code. */
void dwarf_note_position(dwarf_rewriter *state, address_range range, uint64_t hash);
/* Reads the input's sections and writes the new ones. Returns those that are only copied. */
byte_vector dwarf_rewrite_sections(dwarf_rewriter *state, const module_snapshot *snapshot);

/* Returns the offset of the new table. */
uint32_t dwarf_rewrite_lines(dwarf_rewriter *state, uint64_t offset);
void dwarf_rewrite_units(dwarf_rewriter *state);

#endif
