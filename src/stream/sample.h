// The part of a mesh that is shown: all of a small one, and a thinned stand-in for a large one.
#ifndef SV_STREAM_SAMPLE_H
#define SV_STREAM_SAMPLE_H

#include "mesh/mesh.h"

// Zero-initialised, it is empty. Release it with sv_arena_free.
typedef struct SvSample {
    SvArena arena;
    SvMesh mesh;    // its triangles may name the vertices of other ranks' samples
    SvIndex *kept;  // per vertex, which of the source's it is
    double *strain; // per vertex: the largest principal stretch less 1, meaned over its triangles
    double *speed;  // per vertex, m/s; for the caller to fill in
    SvIndex gauge_count;
    struct SvGauge *gauges; // the source's triangles at kept vertices
} SvSample;

// Keeps about `budget` of the first `owned` vertices of `rest` at most; see sv_thin. `stand_in`,
// per vertex of `rest`, gets the sample's vertex that stands for each owned one, or SV_NONE.
SvSample sv_sample_choose(const SvMesh *rest, SvIndex owned, SvIndex budget, SvIndex *stand_in);

// Makes the triangles, once `stand_in` is numbered across ranks and filled in for the ghosts.
void sv_sample_connect(SvSample *sample, const SvMesh *rest, SvIndex owned,
                       const SvIndex *stand_in);

// Both of those, for a mesh that one process holds whole.
SvSample sv_sample_whole(const SvMesh *rest, SvIndex budget);

// Copies the kept vertices' positions.
void sv_sample_move(SvSample *sample, const SvVec3 *x);

// `x` holds the `owned` vertices, and `ghosts` the others.
void sv_sample_measure_strain(SvSample *sample, const SvVec3 *x, SvIndex owned,
                              const SvVec3 *ghosts);

#endif
