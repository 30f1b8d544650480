/* The page that --report writes. */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include "cli/summary.h"

/* One self-contained HTML page without scripts. The run must have kept its records. */
byte_span report_render(arena *memory, const finished_run *run);

#endif
