/* The features of the text format that an installed wabt may lack, and which of them a text uses.
 */
#ifndef CLI_SYSTEM_TEXT_FEATURES_H
#define CLI_SYSTEM_TEXT_FEATURES_H

#include "support/vector.h"

typedef enum {
    TEXT_TYPED_REFERENCES,
    TEXT_TYPED_NULLS,
    TEXT_GC,
    TEXT_EXCEPTION_REFERENCES,
    TEXT_TABLE64,
    TEXT_RELAXED_DOT_PRODUCTS,
    TEXT_WIDE_ARITHMETIC,
    TEXT_CUSTOM_PAGE_SIZES,
    TEXT_COMPACT_IMPORTS,
    TEXT_QUOTED_NAMES,
    TEXT_FEATURE_COUNT
} text_feature;

typedef struct {
    const char *name;
    const char *sample; /* a module that only an assembler with the feature accepts */
    const char *after;  /* if not NULL, a keyword counts only when it follows this one */
    /* Each is followed by a space. One that ends in a star stands for all that begin so. */
    const char *keywords;
} text_feature_info;

extern const text_feature_info text_features[TEXT_FEATURE_COUNT];

/* The text's lines must end in line feeds. */
bool text_uses(byte_span text, text_feature feature);

#endif
