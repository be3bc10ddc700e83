#include "mesh/hinges.h"

typedef SV_LIST(SvHinge) HingeList;

// Enters triangle t's two edges at `vertex`, unless their other end comes first. edge_to[j] is the
// newest edge that ends at j, which starts at `vertex` if it is not older than `first_new`.
static void enter_edges(HingeList *list, SvTriangle *opposite, const SvMesh *mesh, SvIndex t,
                        SvIndex vertex, SvIndex first_new, SvIndex *edge_to) {
    const SvIndex *v = mesh->triangles[t].v;
    int corner = sv_corner_of(mesh->triangles[t], vertex);
    for (int turn = 1; turn <= 2; turn++) {
        int wing = (corner + 3 - turn) % 3;
        SvIndex end = v[(corner + turn) % 3];
        if (end < vertex)
            continue;
        if (edge_to[end] < first_new) {
            SvHinge border = {{vertex, end, v[wing], SV_NONE}, {t, SV_NONE}};
            edge_to[end] = (SvIndex)SV_PUSH(*list, border);
        } else if (list->items[edge_to[end]].triangle[1] == SV_NONE) {
            list->items[edge_to[end]].v[3] = v[wing];
            list->items[edge_to[end]].triangle[1] = t;
        }
        opposite[t].v[wing] = edge_to[end];
    }
}

SvHinges sv_hinges_of_fans(SvArena *arena, const SvMesh *mesh, const SvGraph *fans) {
    SvArena scratch = {0};
    SvIndex *edge_to = SV_NEW(&scratch, SvIndex, mesh->vertex_count);
    for (SvIndex i = 0; i < mesh->vertex_count; i++)
        edge_to[i] = SV_NONE;
    SvTriangle *opposite = SV_NEW(arena, SvTriangle, mesh->triangle_count);
    HingeList list = {0};
    SV_RESERVE(list, (size_t)mesh->vertex_count + (size_t)mesh->triangle_count);
    for (SvIndex i = 0; i < mesh->vertex_count; i++) {
        SvIndex first_new = (SvIndex)list.count;
        for (SvIndex k = fans->start[i]; k < fans->start[i + 1]; k++)
            enter_edges(&list, opposite, mesh, fans->neighbours[k], i, first_new, edge_to);
    }
    sv_arena_free(&scratch);
    return (SvHinges){(SvIndex)list.count, sv_arena_adopt(arena, list.items), opposite};
}

SvHinges sv_hinges_find(SvArena *arena, const SvMesh *mesh) {
    SvArena scratch = {0};
    SvGraph fans = sv_vertex_triangles(&scratch, mesh);
    SvHinges hinges = sv_hinges_of_fans(arena, mesh, &fans);
    sv_arena_free(&scratch);
    return hinges;
}
