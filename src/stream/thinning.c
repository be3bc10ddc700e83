#include "stream/thinning.h"

#include "mesh/graph.h"

// In the order in which they may be kept.
typedef enum Place { CORNER, RIM, INTERIOR, LOOSE } Place;

typedef struct Thinning {
    SvGraph graph;
    SvIndex owned;
    uint8_t *place; // these four per owned vertex
    SvIndex *nearest, *hops, *queue;
} Thinning;

static void find_places(SvArena *scratch, const SvMesh *mesh, Thinning *thinning) {
    SvIndex *fan = SV_NEW(scratch, SvIndex, mesh->vertex_count);
    for (SvIndex t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            fan[mesh->triangles[t].v[k]]++;
    for (SvIndex i = 0; i < thinning->owned; i++) {
        bool closed = fan[i] >= thinning->graph.start[i + 1] - thinning->graph.start[i];
        thinning->place[i] = fan[i] == 0 ? LOOSE : closed ? INTERIOR : fan[i] > 2 ? RIM : CORNER;
    }
}

// Takes, breadth first, all that is within `spacing` of the seed and nearer to it than to others.
static void claim_around(Thinning *thinning, SvIndex seed, SvIndex spacing) {
    const SvGraph *graph = &thinning->graph;
    SvIndex *hops = thinning->hops, *queue = thinning->queue, end = 0;
    bool inner = thinning->place[seed] == INTERIOR;
    hops[seed] = 0;
    queue[end++] = seed;
    for (SvIndex head = 0; head < end; head++) {
        SvIndex i = queue[head];
        thinning->nearest[i] = seed;
        for (SvIndex k = graph->start[i]; hops[i] + 1 < spacing && k < graph->start[i + 1]; k++) {
            SvIndex j = graph->neighbours[k];
            if (j >= thinning->owned || hops[j] <= hops[i] + 1 ||
                (inner && thinning->place[j] != INTERIOR))
                continue;
            hops[j] = hops[i] + 1;
            queue[end++] = j;
        }
    }
}

// Keeps vertices at least `spacing` edges apart, and returns how many.
static SvIndex scatter(Thinning *thinning, SvIndex spacing) {
    SvIndex kept = 0;
    for (SvIndex i = 0; i < thinning->owned; i++) {
        thinning->nearest[i] = SV_NONE;
        thinning->hops[i] = INT32_MAX;
    }
    for (int place = CORNER; place < LOOSE; place++)
        for (SvIndex i = 0; i < thinning->owned; i++)
            if (thinning->place[i] == place && thinning->nearest[i] == SV_NONE) {
                claim_around(thinning, i, spacing);
                kept++;
            }
    return kept;
}

void sv_thin(const SvMesh *mesh, SvIndex owned, SvIndex budget, SvIndex *nearest) {
    if (owned <= budget) {
        for (SvIndex i = 0; i < owned; i++)
            nearest[i] = i;
        return;
    }
    SvArena scratch = {0};
    Thinning thinning = {.graph = sv_vertex_neighbours(&scratch, mesh),
                         .owned = owned,
                         .place = SV_NEW(&scratch, uint8_t, owned),
                         .nearest = nearest,
                         .hops = SV_NEW(&scratch, SvIndex, owned),
                         .queue = SV_NEW(&scratch, SvIndex, owned)};
    find_places(&scratch, mesh, &thinning);
    // The count falls with the square of the spacing, until pieces are down to one vertex each.
    double spacing = 1, excess = (double)owned / SV_MAX(budget, 1);
    for (int attempt = 0; excess > 1 && spacing < owned; attempt++) {
        double patience = attempt < 4 ? spacing + 1 : 2 * spacing;
        spacing = fmin(fmax(patience, ceil(spacing * sqrt(excess))), owned);
        excess = (double)scatter(&thinning, (SvIndex)spacing) / SV_MAX(budget, 1);
    }
    sv_arena_free(&scratch);
}
