#include "solver/assembly/batches.h"

// One kind of element, and how to pack one into a lane.
typedef struct Kind {
    const void *elements;
    size_t count, element_size, batch_size;
    int arity;
    void (*pack)(const SvMatrix *matrix, int patch, const void *element, float strength,
                 void *batch, int lane);
} Kind;

static void connect(const SvMatrix *matrix, int patch, const SvIndex *v, int arity,
                    SvIndex vertices[][SV_BATCH], SvPlace places[][SV_BATCH], int lane) {
    for (int a = 0, pair = 0; a < arity; a++) {
        vertices[a][lane] = v[a];
        for (int b = a + 1; b < arity; b++)
            places[pair++][lane] = sv_matrix_place(matrix, patch, v[a], v[b]);
    }
}

static void pack_membrane(const SvMatrix *matrix, int patch, const void *record, float strength,
                          void *destination, int lane) {
    const SvMembraneElement *element = record;
    SvMembraneBatch *batch = destination;
    connect(matrix, patch, element->v, 3, batch->v, batch->place, lane);
    for (int k = 0; k < 2; k++) {
        batch->warp[k][lane] = element->warp[k];
        batch->weft[k][lane] = element->weft[k];
    }
    for (int k = 0; k < 4; k++)
        batch->stiffness[k][lane] = strength * element->stiffness[k];
    batch->damping[lane] = element->damping;
}

static void pack_bend(const SvMatrix *matrix, int patch, const void *record, float strength,
                      void *destination, int lane) {
    const SvBendElement *element = record;
    SvBendBatch *batch = destination;
    connect(matrix, patch, element->v, 4, batch->v, batch->place, lane);
    for (int k = 0; k < 5; k++) {
        batch->neighbour[k][lane] = element->neighbour[k];
        batch->coupling[k][lane] = strength * element->coupling[k];
    }
    batch->stiffness[lane] = strength * element->stiffness;
    batch->damping[lane] = element->damping;
}

static void pack_spring(const SvMatrix *matrix, int patch, const void *record, float strength,
                        void *destination, int lane) {
    const SvSpringElement *element = record;
    SvSpringBatch *batch = destination;
    connect(matrix, patch, element->v, 2, batch->v, batch->place, lane);
    batch->rest_length[lane] = element->rest_length;
    batch->stiffness[lane] = strength * element->stiffness;
    batch->damping[lane] = element->damping;
}

static const void *element_at(const Kind *kind, size_t index) {
    return (const char *)kind->elements + index * kind->element_size;
}

// Sorts the patch's elements by their last own vertex, so that they sweep through the matrix once.
// Those with a ghost go in a last row of their own.
static SvGraph sort_for_patch(SvArena *arena, const Kind *kind, const SvMatrix *matrix, int patch) {
    SvRange rows = sv_patch_rows(&matrix->layout, patch);
    SvIndex *key = SV_NEW(arena, SvIndex, kind->count), ghostly = rows.end - rows.begin;
    for (size_t e = 0; e < kind->count; e++) {
        const SvIndex *v = element_at(kind, e);
        bool has_ghost = false;
        key[e] = SV_NONE;
        for (int k = 0; k < kind->arity; k++) {
            has_ghost |= v[k] >= matrix->row_count;
            if (sv_in_range(rows, v[k]))
                key[e] = SV_MAX(key[e], v[k] - rows.begin);
        }
        if (has_ghost && key[e] != SV_NONE)
            key[e] = ghostly;
    }
    return sv_incidence(arena, ghostly + 1, key, (SvIndex)kind->count, 1);
}

static SvIndex batches_for(SvIndex element_count) {
    return (element_count + SV_BATCH - 1) / SV_BATCH;
}

static SvBatches pack(SvArena *arena, const Kind *kind, const SvMatrix *matrix, int patch,
                      bool damped) {
    SvArena scratch = {0};
    SvGraph sorted = sort_for_patch(&scratch, kind, matrix, patch);
    SvIndex count = sorted.start[sorted.count];
    SvBatches batches = {.count = batches_for(count),
                         .interior_count = sorted.start[sorted.count - 1] / SV_BATCH};
    batches.items = sv_arena_allocate(arena, (size_t)batches.count, kind->batch_size);
    batches.memory = damped ? SV_NEW(arena, SvMemory, batches.count) : NULL;
    for (SvIndex k = 0; k < batches.count * SV_BATCH; k++)
        kind->pack(matrix, patch, element_at(kind, (size_t)sorted.neighbours[SV_MIN(k, count - 1)]),
                   k < count ? 1 : 0,
                   (char *)batches.items + (size_t)(k / SV_BATCH) * kind->batch_size, k % SV_BATCH);
    sv_arena_free(&scratch);
    return batches;
}

void sv_pack_patch(const SvElements *elements, const SvMatrix *matrix, int patch, bool damped,
                   SvPatchBatches *batches) {
    Kind membranes = {elements->membranes.items,
                      elements->membranes.count,
                      sizeof(SvMembraneElement),
                      sizeof(SvMembraneBatch),
                      3,
                      pack_membrane};
    Kind bends = {elements->bends.items,
                  elements->bends.count,
                  sizeof(SvBendElement),
                  sizeof(SvBendBatch),
                  4,
                  pack_bend};
    Kind springs = {elements->springs.items,
                    elements->springs.count,
                    sizeof(SvSpringElement),
                    sizeof(SvSpringBatch),
                    2,
                    pack_spring};
    batches->membranes = pack(&batches->arena, &membranes, matrix, patch, damped);
    batches->bends = pack(&batches->arena, &bends, matrix, patch, damped);
    batches->springs = pack(&batches->arena, &springs, matrix, patch, damped);
}

SvBatches sv_pack_angles(SvArena *arena, const SvElements *elements) {
    SvIndex count = (SvIndex)elements->bends.count;
    SvAngleBatch *batches = SV_NEW(arena, SvAngleBatch, batches_for(count));
    for (SvIndex k = 0; k < batches_for(count) * SV_BATCH; k++) {
        const SvBendElement *element = &elements->bends.items[SV_MIN(k, count - 1)];
        batches[k / SV_BATCH].rest_angle[k % SV_BATCH] = element->rest_angle;
        for (int corner = 0; corner < 4; corner++)
            batches[k / SV_BATCH].v[corner][k % SV_BATCH] = element->v[corner];
    }
    return (SvBatches){batches, NULL, batches_for(count), elements->interior_bend_count / SV_BATCH};
}
