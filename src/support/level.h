/* What each optimization level means. Code asks for a field of the level's row, never which level
 * it is. */
#ifndef SUPPORT_LEVEL_H
#define SUPPORT_LEVEL_H

#include "support/settings.h"

typedef struct {
    const char *name;
    bool optimizes;
    bool searches;        /* with the solver: driving, sweeping and synthesis */
    bool searches_deeply; /* in more places, and some passes run once more */
    bool favors_size;     /* smaller code may be slower */
    bool favors_speed;    /* faster code may be larger, within --max-growth */
    bool only_size;       /* every byte counts, even at the price of work in a loop */
    uint8_t driving_factor, sweep_factor; /* for their budgets */
    uint16_t synthesis_ticks;             /* for a slice of ordinary promise */
    uint8_t wasted_operations;            /* that a select may run in vain */
    optimization_level for_cold;          /* the level of a function that a profile never saw run */
} level_row;

extern const level_row level_rows[LEVEL_COUNT];

static inline const level_row *level_of(const settings *chosen) {
    return &level_rows[chosen->level];
}

#endif
