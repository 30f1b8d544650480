/* Whether this build has Z3. Without it, what only Z3 could decide stays unknown. */
#ifndef SOLVER_PRESENCE_H
#define SOLVER_PRESENCE_H

#include <stdbool.h>

bool solver_has_z3(void);

#endif
