// A team keeps its threads together through many short stages, for each of which a parallel region
// would cost too much. A function "for a team" is called by all its threads, or outside any
// parallel region by one. Each thread has the same shares at every stage, and waits for the others
// only where it meets them.
#ifndef SV_BASE_TEAM_H
#define SV_BASE_TEAM_H

#include <omp.h>
#include <stdbool.h>

#include "base/threads.h"

// `count` is as for SV_IN_PARALLEL.
static inline void sv_team_run(int count, void (*work)(const void *context), const void *context) {
    // Within a region of the caller's, the work would take that for its team.
    if (count == 1 && !omp_in_parallel()) {
        work(context);
        return;
    }
#pragma omp parallel num_threads(count)
    work(context);
}

// Runs the statement that follows for each of this thread's shares below `count`.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SV_IN_TEAM(share, count)                                                                   \
    SV_PRAGMA(omp for schedule(static, 1) nowait)                                                  \
    for (int share = 0; share < (count); share++)
// NOLINTEND(bugprone-macro-parentheses)

// True on the thread that has share 0, which alone may call MPI.
static inline bool sv_leads_team(void) {
    return omp_get_thread_num() == 0;
}

// Waits for the whole team, unless the stages on both sides have a single share.
static inline void sv_team_meet(int count) {
    if (count > 1) {
#pragma omp barrier
    }
}

#endif
