/* The table of levels. */
#include "support/level.h"

/* clang-format off */
const level_row level_rows[LEVEL_COUNT] = {
    /*                         searches      favors        only   effort            waste
     *           name   optim. at all deeply size   speed  size   drive sweep ticks  ops  cold code */
    [LEVEL_0] = {"-O0", false, false, false, false, false, false, 1,    1,    2000,  2,   LEVEL_0},
    [LEVEL_1] = {"-O1", true,  false, false, false, false, false, 1,    1,    2000,  2,   LEVEL_1},
    [LEVEL_2] = {"-O2", true,  true,  false, false, false, false, 1,    1,    2000,  2,   LEVEL_S},
    [LEVEL_3] = {"-O3", true,  true,  true,  false, true,  false, 4,    2,    8000,  0,   LEVEL_S},
    [LEVEL_S] = {"-Os", true,  true,  false, true,  false, false, 1,    1,    2000,  12,  LEVEL_S},
    [LEVEL_Z] = {"-Oz", true,  true,  true,  true,  false, true,  4,    2,    8000,  12,  LEVEL_Z},
};
/* clang-format on */
