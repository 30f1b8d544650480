/* The rules of a run, proved and indexed. */
#ifndef RULES_SET_H
#define RULES_SET_H

#include "rules/index.h"

/* The files of src/rules/builtin, which tools/rules/compile.c parses and indexes in the build. */
extern const rule_set builtin_rules;

/* The built-in rules and, unless `file` is NULL, those in `text`, which are proved first with the
 * budget of `effort`. A rule that is malformed, wrong or not proved fails with FAILURE_INPUT and a
 * message that begins with the file and line. */
const rule_set *rule_set_load(arena *memory, const char *file, byte_span text, uint32_t effort);
/* Its two halves, for a caller that remembers proofs. */
void rules_require_proofs(arena *memory, const char *file, byte_span text, uint32_t effort);
const rule_set *rule_set_load_proved(arena *memory, const char *file, byte_span text);

#endif
