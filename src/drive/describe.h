/* Process trees and replacements in words, for `explain` and reports. */
#ifndef DRIVE_DESCRIBE_H
#define DRIVE_DESCRIBE_H

#include "drive/process.h"

typedef VECTOR(const char *) line_list;

/* A heading and a line for each state, up to a screenful. In the scratch arena. */
line_list describe_process(const process *tree, const fragment *part);
/* A replacement on one line: its formulas if it is short and has no branch, or else its size. */
const char *describe_replacement(const graph *code, const fragment *part);

#endif
