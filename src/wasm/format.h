/* Bytes and flags of the binary format's sections, for the reader and the writer. */
#ifndef WASM_FORMAT_H
#define WASM_FORMAT_H

enum { CODE_GROUP = 0x4e, CODE_FINAL_SUBTYPE = 0x4f, CODE_SUBTYPE = 0x50 };
enum { CODE_TABLE_INITIALIZER = 0x40 };
enum { LIMIT_HAS_MAX = 1, LIMIT_SHARED = 2, LIMIT_64 = 4, LIMIT_HAS_PAGE_SIZE = 8 };

/* A segment's flags. The second bit means "declared" if the first is set, else "has an index". */
enum { FLAG_NOT_ACTIVE = 1, FLAG_INDEX_OR_DECLARED = 2, FLAG_EXPRESSIONS = 4 };

#endif
