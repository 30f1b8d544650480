/* Whether a rule really says more than the instance that it was made from. */
#ifndef CLI_MINE_REACH_H
#define CLI_MINE_REACH_H

#include "cli/infer/examples.h"

/* Looks for values that the rule accepts, at the instance's widths, and that a rule for the
 * instance alone would not: another constant, fewer known bits or more demanded bits. What holds
 * only because an instruction becomes idle is no gain, so nothing may change to 0 or -1 and no fact
 * may just get stronger. Shift counts wrap at the width. */
solver_answer rule_reaches_beyond(inference_tools *tools, const rule *general,
                                  const example *instance);

#endif
