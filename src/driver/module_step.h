/* The steps from one snapshot to the next: a module pass, or the function passes. */
#ifndef DRIVER_MODULE_STEP_H
#define DRIVER_MODULE_STEP_H

#include "driver/state.h"
#include "driver/versions.h"
#include "passes/module/pass.h"

typedef struct {
    job *work;
    const module_snapshot *input;
    module_versions versions;
    index_map lost_trials;
    /* The ids of the functions whose bodies the function passes have yet to see again; one may be
     * listed twice, or be gone. */
    index_vector untidy;
} module_runner;

/* Returns whether the module changed. */
bool step_run_pass(module_runner *runner, const module_pass *pass, uint32_t growth);
void step_optimize_functions(module_runner *runner, uint32_t growth);
void step_tidy_functions(module_runner *runner);
/* The same, with new summaries, and also for the functions to which those tell something new. */
void step_inform_functions(module_runner *runner);
void step_polish_functions(module_runner *runner);

#endif
