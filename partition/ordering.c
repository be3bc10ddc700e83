#include "partition/ordering.h"

#include <stdbool.h>
#include <string.h>

#include "partition/split.h"

typedef struct Search {
    const SvGraph *graph;
    const SvIndex *patch; // SV_NONE for ghosts
    bool *reached;
    SvIndex *order, *spare;
} Search;

// Deals a front out from its two halves in turn. A sweep then has two chains of rows that wait for
// each other, not one, and the processor works on both at once.
static void interleave(SvIndex *front, SvIndex count, SvIndex *spare) {
    memcpy(spare, front, (size_t)count * sizeof *front);
    for (SvIndex k = 0; k < count; k++)
        front[k] = spare[k / 2 + k % 2 * ((count + 1) / 2)];
}

// Lists from order[at] on all that `seed` reaches within its patch, and returns the list's end.
static SvIndex spread(const Search *search, SvIndex seed, SvIndex at) {
    const SvGraph *graph = search->graph;
    SvIndex end = at;
    search->order[end++] = seed;
    search->reached[seed] = true;
    while (at < end) {
        SvIndex front = at;
        for (SvIndex front_end = end; at < front_end; at++) {
            SvIndex i = search->order[at];
            for (SvIndex k = graph->start[i]; k < graph->start[i + 1]; k++) {
                SvIndex j = graph->neighbours[k];
                if (!search->reached[j] && search->patch[j] == search->patch[seed]) {
                    search->reached[j] = true;
                    search->order[end++] = j;
                }
            }
        }
        interleave(search->order + front, at - front, search->spare);
    }
    return end;
}

// Starting over from the far end of a first search gives short fronts, which stay in cache.
static SvIndex spread_from_rim(const Search *search, SvIndex seed, SvIndex at) {
    SvIndex end = spread(search, seed, at);
    for (SvIndex k = at; k < end; k++)
        search->reached[search->order[k]] = false;
    return spread(search, search->order[end - 1], at);
}

static bool on_interface(const SvGraph *graph, const SvIndex *patch, SvIndex i) {
    for (SvIndex k = graph->start[i]; k < graph->start[i + 1]; k++)
        if (patch[graph->neighbours[k]] != patch[i])
            return true;
    return false;
}

static void order_patches(const SvGraph *graph, SvIndex owned_count, const SvIndex *patch,
                          int patch_count, SvIndex *place, SvIndex *patch_start) {
    SvArena scratch = {0};
    Search search = {graph, patch, SV_NEW(&scratch, bool, graph->count),
                     SV_NEW(&scratch, SvIndex, owned_count),
                     SV_NEW(&scratch, SvIndex, owned_count)};
    for (SvIndex i = 0, listed = 0; i < owned_count; i++)
        if (!search.reached[i])
            listed = spread_from_rim(&search, i, listed);

    // A stable sort into each patch's interior and interface keeps the breadth-first order.
    SvIndex *bucket = SV_NEW(&scratch, SvIndex, owned_count);
    for (SvIndex k = 0; k < owned_count; k++)
        bucket[k] = 2 * patch[search.order[k]] + on_interface(graph, patch, search.order[k]);
    SvGraph sorted = sv_incidence(&scratch, 2 * patch_count, bucket, owned_count, 1);
    for (SvIndex k = 0; k < owned_count; k++)
        place[search.order[sorted.neighbours[k]]] = k;
    for (int p = 0; p <= patch_count; p++)
        patch_start[p] = sorted.start[2 * p];
    sv_arena_free(&scratch);
}

SvStatus sv_order_vertices(const SvGraph *graph, SvIndex owned_count, const SvIndex *cell,
                           int patch_count, SvIndex *place, SvIndex *patch_start, SvError *error) {
    SvArena scratch = {0};
    SvIndex *patch = SV_NEW(&scratch, SvIndex, graph->count);
    for (SvIndex i = owned_count; i < graph->count; i++)
        patch[i] = SV_NONE;
    SvStatus status = sv_split_by_cells(graph, owned_count, cell, patch_count, patch, error);
    if (status == SV_OK)
        order_patches(graph, owned_count, patch, patch_count, place, patch_start);
    sv_arena_free(&scratch);
    return status;
}
