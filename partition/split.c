#include "partition/split.h"

#include <metis.h>
#include <string.h>

// METIS complains on standard output when a bisection runs out of vertices.
enum { FEWEST_PER_PART = 8 };

// METIS may be built with indices of either width.
static idx_t *widened(SvArena *arena, const SvIndex *values, SvIndex count) {
    idx_t *copy = values ? SV_NEW(arena, idx_t, count) : NULL;
    for (SvIndex k = 0; values && k < count; k++)
        copy[k] = values[k];
    return copy;
}

static SvStatus call_metis(const SvGraph *graph, SvIndex count, const SvIndex *sizes,
                           const SvIndex *costs, int part_count, SvIndex *part, SvError *error) {
    idx_t parts = SV_MIN(part_count, count / FEWEST_PER_PART);
    if (parts <= 1) {
        memset(part, 0, (size_t)count * sizeof *part);
        return SV_OK;
    }
    SvArena scratch = {0};
    idx_t *start = SV_NEW(&scratch, idx_t, (size_t)count + 1);
    idx_t *neighbours = SV_NEW(&scratch, idx_t, graph->start[count]);
    idx_t *assigned = SV_NEW(&scratch, idx_t, count);
    for (SvIndex i = 0; i < count; i++) {
        start[i + 1] = start[i];
        for (SvIndex k = graph->start[i]; k < graph->start[i + 1]; k++)
            if (graph->neighbours[k] < count)
                neighbours[start[i + 1]++] = graph->neighbours[k];
    }

    idx_t options[METIS_NOPTIONS], vertices = count, constraints = 1, cut = 0;
    METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_UFACTOR] = 10; // 1% imbalance: every rank waits for the largest
    int result = METIS_PartGraphKway(
        &vertices, &constraints, start, neighbours, widened(&scratch, sizes, count), NULL,
        widened(&scratch, costs, graph->start[count]), &parts, NULL, NULL, options, &cut, assigned);
    for (SvIndex i = 0; i < count; i++)
        part[i] = (SvIndex)assigned[i];
    sv_arena_free(&scratch);
    if (result != METIS_OK)
        return sv_fail(error, SV_FAILED, "METIS could not cut %d vertices into %d parts: %s", count,
                       part_count, result == METIS_ERROR_MEMORY ? "out of memory" : "it failed");
    return SV_OK;
}

SvStatus sv_split(const SvGraph *graph, SvIndex count, int part_count, SvIndex *part,
                  SvError *error) {
    return call_metis(graph, count, NULL, NULL, part_count, part, error);
}

SvStatus sv_split_weighted(const SvGraph *graph, const SvIndex *sizes, const SvIndex *costs,
                           int part_count, SvIndex *part, SvError *error) {
    return call_metis(graph, graph->count, sizes, costs, part_count, part, error);
}
