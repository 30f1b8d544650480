/* From the text of a rule file to rules. */
#ifndef RULES_PARSE_H
#define RULES_PARSE_H

#include "rules/rule.h"

enum { RULE_COUNT_LIMIT = 20000 }; /* in one list */

/* Appends the file's rules, which are well typed but not proved. A mistake fails with
 * FAILURE_INPUT and a message that begins "FILE:LINE:COLUMN: ". */
void rules_parse(arena *memory, const char *file, byte_span text, rule_list *rules);

#endif
