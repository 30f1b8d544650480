/* Time, for deadlines and for what is shown to the user. */
#ifndef SUPPORT_CLOCK_H
#define SUPPORT_CLOCK_H

/* Seconds on the monotonic clock. */
double clock_seconds(void);

#endif
