// One rank's part of the cloth.
#ifndef SV_PARTITION_SUBDOMAIN_H
#define SV_PARTITION_SUBDOMAIN_H

#include "partition/halo.h"
#include "scene/scene.h"
#include "scene/swatch.h"

// Local vertices are the owned ones, then the ghosts: all others within two edges of an owned one.
// The owned vertices are cut into one patch per thread. A patch lists its interior breadth first,
// then its interface: the vertices next to another patch or rank.
typedef struct SvSubdomain {
    SvArena arena;
    MPI_Comm comm;
    SvGlobal *rank_start; // rank r owns the global numbers rank_start[r] up to rank_start[r + 1]
    SvGlobal total_vertices, total_triangles;
    SvIndex owned_count;
    int patch_count;
    SvIndex *patch_start;
    SvMesh rest;      // every triangle within one edge of an owned vertex, in the input's order
    SvGlobal *global; // per local vertex: consecutive if owned, ascending among the ghosts
    SvGlobal *input;  // per local vertex, its number in the input's order
    int32_t *cloth;   // per local vertex, as in SvSwatch
    int32_t *pin;
    SvHalo *halo; // fills the ghosts
} SvSubdomain;

// Orders a rank's grown piece, whose parts are the ranks, and connects it. Collective.
SvStatus sv_subdomain_create(MPI_Comm comm, const SvSwatch *piece, int patch_count,
                             SvSubdomain *subdomain, SvError *error);

// Collective. Accepts a zeroed subdomain.
void sv_subdomain_destroy(SvSubdomain *subdomain);

#endif
