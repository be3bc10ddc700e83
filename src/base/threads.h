// Work on OpenMP threads. Each thread has a fixed share, so results never depend on timing.
#ifndef SV_BASE_THREADS_H
#define SV_BASE_THREADS_H

#include "base/index.h"

#define SV_PRAGMA(text) _Pragma(#text)

// Runs the statement that follows once for each `share` below `count`, on a thread each. Use one
// count throughout, or 1: the OpenMP runtime remakes its threads whenever the team's size changes.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define SV_IN_PARALLEL(share, count)                                                               \
    SV_PRAGMA(omp parallel for schedule(static, 1) num_threads(count))                             \
    for (int share = 0; share < (count); share++)
// NOLINTEND(bugprone-macro-parentheses)

enum { SV_MOST_THREADS = 1024 };

typedef struct SvRange {
    SvIndex begin, end;
} SvRange;

static inline SvRange sv_share_of(SvIndex total, int share, int count) {
    return (SvRange){(SvIndex)sv_share_start(total, share, count),
                     (SvIndex)sv_share_start(total, share + 1, count)};
}

// Adds the threads' partial sums in a fixed order.
static inline double sv_sum_shares(const double *sums, int count) {
    double total = 0;
    for (int share = 0; share < count; share++)
        total += sums[share];
    return total;
}

#endif
