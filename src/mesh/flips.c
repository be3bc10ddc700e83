#include "mesh/flips.h"

#include "mesh/faults.h"

static bool try_side(SvMesh *mesh, const SvHinge *hinge, int side, SvFlipRule *rule,
                     void *context) {
    SvTriangle halves[2];
    for (int end = 0; end < 2; end++)
        halves[end] = sv_with_corner(mesh->triangles[hinge->triangle[side]], hinge->v[end],
                                     hinge->v[3 - side]);
    if (!rule(hinge, side, halves, context))
        return false;
    for (int k = 0; k < 2; k++)
        mesh->triangles[hinge->triangle[k]] = halves[k];
    return true;
}

SvIndex sv_flip_edges(SvMesh *mesh, SvFlipRule *rule, void *context) {
    SvArena scratch = {0};
    SvEdgeUses edges = sv_count_edge_uses(&scratch, mesh);
    SvGraph graph = sv_vertex_neighbours(&scratch, mesh);
    bool *changed = SV_NEW(&scratch, bool, mesh->triangle_count);
    bool *joined = SV_NEW(&scratch, bool, mesh->vertex_count); // by an edge that the graph lacks
    SvIndex count = 0;
    for (SvIndex e = 0; e < edges.hinges.count; e++) {
        const SvHinge *hinge = &edges.hinges.at[e];
        const SvIndex *wing = hinge->v + 2, *t = hinge->triangle;
        if (edges.uses[e] != 2 || changed[t[0]] || changed[t[1]] ||
            (joined[wing[0]] && joined[wing[1]]) || wing[0] == wing[1] ||
            sv_are_neighbours(&graph, wing[0], wing[1]))
            continue;
        if (try_side(mesh, hinge, 0, rule, context) || try_side(mesh, hinge, 1, rule, context)) {
            changed[t[0]] = changed[t[1]] = joined[wing[0]] = joined[wing[1]] = true;
            count++;
        }
    }
    sv_arena_free(&scratch);
    return count;
}
