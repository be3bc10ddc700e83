// The two kinds of index.
#ifndef SV_BASE_INDEX_H
#define SV_BASE_INDEX_H

#include <stdint.h>

typedef int32_t SvIndex;  // into an array that one process holds
typedef int64_t SvGlobal; // into something spread over the ranks

enum { SV_NONE = -1 };

#define SV_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SV_MAX(a, b) ((a) > (b) ? (a) : (b))

// Where share `part` starts when `total` things are cut into `parts` even shares.
static inline SvGlobal sv_share_start(SvGlobal total, int part, int parts) {
    return total / parts * part + total % parts * part / parts;
}

// Fibonacci hashing, which stirs the high bits best.
static inline uint64_t sv_scramble(uint64_t key) {
    return key * 0x9E3779B97F4A7C15ULL;
}

#endif
