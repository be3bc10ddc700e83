// Local numbers for the vertices of other ranks.
#ifndef SV_PARTITION_GHOSTS_H
#define SV_PARTITION_GHOSTS_H

#include "base/memory.h"
#include "partition/halo.h"

// The owned vertices come first, in their global order, and the ghosts follow, in theirs.
typedef struct SvGhosts {
    SvGlobal first; // the global number of local vertex 0
    SvIndex owned_count, count;
    SvGlobal *global; // per ghost
} SvGhosts;

// The ghosts are those of `mentioned` that lie outside the owned range. Repeats are welcome, and
// negative numbers are passed over.
SvGhosts sv_ghosts_among(SvArena *arena, SvGlobal first, SvIndex owned_count,
                         const SvGlobal *mentioned, size_t mention_count);

// The local number of a vertex that is owned or a ghost.
SvIndex sv_local_number(const SvGhosts *ghosts, SvGlobal global);

static inline SvGlobal sv_global_number(const SvGhosts *ghosts, SvIndex local) {
    return local < ghosts->owned_count ? ghosts->first + local
                                       : ghosts->global[local - ghosts->owned_count];
}

#endif
