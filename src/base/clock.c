#include "base/clock.h"

#include <time.h>

static double seconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double sv_clock(void) {
    return seconds_on(CLOCK_MONOTONIC);
}

double sv_thread_clock(void) {
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}
