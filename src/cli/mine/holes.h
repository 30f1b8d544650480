/* Expresses the constants of a mined result by those of its pattern. */
#ifndef CLI_MINE_HOLES_H
#define CLI_MINE_HOLES_H

#include "cli/mine/skeleton.h"

/* `instances` are skeletons of one shape; the first matters most. Returns, by expression, the text
 * of an expression for each hole, with which the first instance is still valid. */
const char **holes_fill(inference_tools *tools, const rule_skeleton *instances, uint32_t count);

#endif
