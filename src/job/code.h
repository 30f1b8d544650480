/* The module passes, and between them the optimization of each function. */
#ifndef JOB_CODE_H
#define JOB_CODE_H

#include "job/state.h"

const module_snapshot *optimize_code(job *work, const module_snapshot *input);

#endif
