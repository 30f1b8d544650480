/* The order of the module passes, around the optimization of each function. */
#include "passes/module/pass.h"

const module_pass module_passes[] = {
    {"prune", pass_prune, BEFORE_FUNCTIONS, .moves_functions = true},
    {"inline", pass_inline, BEFORE_FUNCTIONS, .moves_functions = true},
    {"prune", pass_prune, BEFORE_FUNCTIONS, .moves_functions = true, .follows_up = true},
    {"prune", pass_prune, AFTER_FUNCTIONS, .moves_functions = true},
    {.name = "unused-declarations", .run = pass_unused_declarations, .phase = AFTER_FUNCTIONS},
    {0},
};
