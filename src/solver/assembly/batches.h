// Elements in batches of eight, a field of all eight side by side, as SIMD kernels read them.
//
// Each patch has its own batches of every element that touches one of its vertices, and writes only
// its own rows. Elements on a border are thus computed twice, and nothing is ever locked or sent
// back. A last batch is filled up with elements that have no stiffness.
#ifndef SV_SOLVER_ASSEMBLY_BATCHES_H
#define SV_SOLVER_ASSEMBLY_BATCHES_H

#include "solver/assembly/elements.h"
#include "solver/matrix.h"

enum { SV_BATCH = 8 };

// In every batch, `place` has the blocks (0, 1), (0, 2), ... (1, 2), ... of the element's vertices.
typedef struct SvMembraneBatch {
    double warp[2][SV_BATCH], weft[2][SV_BATCH];
    float stiffness[4][SV_BATCH], damping[SV_BATCH];
    SvIndex v[3][SV_BATCH];
    SvPlace place[3][SV_BATCH];
} SvMembraneBatch;

typedef struct SvBendBatch {
    float coupling[5][SV_BATCH], stiffness[SV_BATCH], damping[SV_BATCH];
    SvIndex neighbour[5][SV_BATCH];
    SvIndex v[4][SV_BATCH];
    SvPlace place[6][SV_BATCH];
} SvBendBatch;

typedef struct SvSpringBatch {
    double rest_length[SV_BATCH];
    float stiffness[SV_BATCH], damping[SV_BATCH];
    SvIndex v[2][SV_BATCH];
    SvPlace place[1][SV_BATCH];
} SvSpringBatch;

// For the pass that measures every hinge's turn once, before any moment is known.
typedef struct SvAngleBatch {
    double rest_angle[SV_BATCH];
    SvIndex v[4][SV_BATCH];
} SvAngleBatch;

// What damping remembers of a batch from the start of the step.
typedef struct SvMemory {
    double value[3][SV_BATCH];
} SvMemory;

typedef struct SvBatches {
    void *items;
    SvMemory *memory;              // per batch; NULL where nothing is damped
    SvIndex count, interior_count; // the first `interior_count` need no ghost
} SvBatches;

typedef struct SvPatchBatches {
    SvArena arena;
    SvBatches membranes, bends, springs;
} SvPatchBatches;

void sv_pack_patch(const SvElements *elements, const SvMatrix *matrix, int patch, bool damped,
                   SvPatchBatches *batches);

// All the bend elements in their own order.
SvBatches sv_pack_angles(SvArena *arena, const SvElements *elements);

#endif
