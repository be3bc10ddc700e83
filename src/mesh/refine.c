#include "mesh/refine.h"

#include <string.h>

SvEdges sv_number_edges(SvArena *arena, const SvMesh *mesh) {
    SvArena scratch = {0};
    SvGraph fans = sv_vertex_triangles(&scratch, mesh);
    SvIndex *newest = SV_NEW(&scratch, SvIndex, mesh->vertex_count); // edge + 1, by its upper end
    SvIndex *start = SV_NEW(arena, SvIndex, (size_t)mesh->vertex_count + 1);
    SvTriangle *sides = SV_NEW(arena, SvTriangle, mesh->triangle_count);
    SV_LIST(SvIndex) upper = {0};
    SV_RESERVE(upper, (size_t)mesh->vertex_count + (size_t)mesh->triangle_count);
    for (SvIndex low = 0; low < mesh->vertex_count; low++) {
        for (SvIndex n = fans.start[low]; n < fans.start[low + 1]; n++) {
            SvIndex t = fans.neighbours[n];
            for (int k = 0; k < 3; k++) {
                SvIndex a = mesh->triangles[t].v[k], b = mesh->triangles[t].v[(k + 1) % 3];
                if (SV_MIN(a, b) != low)
                    continue;
                SvIndex high = SV_MAX(a, b);
                if (newest[high] <= start[low])
                    newest[high] = (SvIndex)SV_PUSH(upper, high) + 1;
                sides[t].v[k] = newest[high] - 1;
            }
        }
        start[low + 1] = (SvIndex)upper.count;
    }
    sv_arena_free(&scratch);
    return (SvEdges){(SvIndex)upper.count,
                     {mesh->vertex_count, start, sv_arena_adopt(arena, upper.items)},
                     sides};
}

SvIndex sv_count_edges(const SvMesh *mesh) {
    SvArena scratch = {0};
    SvIndex count = sv_number_edges(&scratch, mesh).count;
    sv_arena_free(&scratch);
    return count;
}

SvMeshSize sv_sheet_size(double nx, double nz) {
    return (SvMeshSize){nx * nz, 3 * nx * nz - 2 * (nx + nz) + 1, 2 * (nx - 1) * (nz - 1)};
}

SvMeshSize sv_refined_size(SvMeshSize size, int times) {
    for (int i = 0; i < times; i++)
        size = (SvMeshSize){size.vertices + size.edges, 2 * size.edges + 3 * size.triangles,
                            4 * size.triangles};
    return size;
}

void sv_count_cells(const SvMesh *mesh, int times, SvIndex *sizes) {
    SvGlobal on_edge = ((SvGlobal)1 << times) - 1, on_face = on_edge * (on_edge - 1) / 2;
    SvArena scratch = {0};
    SvEdges edges = sv_number_edges(&scratch, mesh);
    SvGraph fans = sv_vertex_triangles(&scratch, mesh);
    // Repeated triangles share their new vertices. They also share the edge across from i.
    SvIndex *faced_by = SV_NEW(&scratch, SvIndex, edges.count); // vertex + 1
    for (SvIndex i = 0; i < mesh->vertex_count; i++) {
        SvGlobal size = 1 + on_edge * (edges.upward.start[i + 1] - edges.upward.start[i]);
        for (SvIndex k = fans.start[i]; k < fans.start[i + 1]; k++) {
            SvIndex t = fans.neighbours[k];
            SvIndex across = edges.sides[t].v[(sv_corner_of(mesh->triangles[t], i) + 1) % 3];
            if (across >= edges.upward.start[i + 1] && faced_by[across] != i + 1)
                size += on_face;
            faced_by[across] = i + 1;
        }
        sizes[i] = (SvIndex)size;
    }
    sv_arena_free(&scratch);
}

SvMesh sv_refine_along(SvArena *arena, const SvMesh *mesh, const SvEdges *edges) {
    SvMesh fine = {.vertex_count = mesh->vertex_count + edges->count,
                   .triangle_count = 4 * mesh->triangle_count};
    fine.positions = SV_NEW(arena, SvVec3, fine.vertex_count);
    fine.triangles = SV_NEW(arena, SvTriangle, fine.triangle_count);
    memcpy(fine.positions, mesh->positions, (size_t)mesh->vertex_count * sizeof(SvVec3));
    for (SvIndex low = 0; low < mesh->vertex_count; low++)
        for (SvIndex e = edges->upward.start[low]; e < edges->upward.start[low + 1]; e++)
            fine.positions[mesh->vertex_count + e] = sv_scale(
                0.5, sv_add(mesh->positions[low], mesh->positions[edges->upward.neighbours[e]]));
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        SvTriangle middle;
        for (int k = 0; k < 3; k++)
            middle.v[k] = mesh->vertex_count + edges->sides[t].v[k];
        for (int k = 0; k < 3; k++)
            fine.triangles[4 * t + k] =
                (SvTriangle){{mesh->triangles[t].v[k], middle.v[k], middle.v[(k + 2) % 3]}};
        fine.triangles[4 * t + 3] = middle;
    }
    return fine;
}

SvMesh sv_refine(SvArena *arena, const SvMesh *mesh) {
    SvArena scratch = {0};
    SvEdges edges = sv_number_edges(&scratch, mesh);
    SvMesh fine = sv_refine_along(arena, mesh, &edges);
    sv_arena_free(&scratch);
    return fine;
}
