// Wall-clock and processor time.
#ifndef SV_BASE_CLOCK_H
#define SV_BASE_CLOCK_H

// Seconds since some fixed moment; never runs backwards.
double sv_clock(void);

// The seconds for which the calling thread has had a core.
double sv_thread_clock(void);

#endif
