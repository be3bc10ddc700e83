#include "mesh/refine.h"

#include <string.h>

#include "mesh/graph.h"

// Numbers the edges in the order of their lower ends, and returns how many there are. Side k of a
// triangle runs from its corner k to the next, and `sides` gets its edge.
static SvIndex number_edges(const SvMesh *mesh, SvTriangle *sides) {
    SvArena scratch = {0};
    SvGraph fans = sv_vertex_triangles(&scratch, mesh);
    SvIndex *newest = SV_NEW(&scratch, SvIndex, mesh->vertex_count); // edge + 1, by its upper end
    SvIndex count = 0;
    for (SvIndex low = 0; low < mesh->vertex_count; low++) {
        SvIndex first = count;
        for (SvIndex n = fans.start[low]; n < fans.start[low + 1]; n++) {
            SvIndex t = fans.neighbours[n];
            for (int k = 0; k < 3; k++) {
                SvIndex a = mesh->triangles[t].v[k], b = mesh->triangles[t].v[(k + 1) % 3];
                if (SV_MIN(a, b) != low)
                    continue;
                SvIndex high = SV_MAX(a, b);
                if (newest[high] <= first)
                    newest[high] = ++count;
                sides[t].v[k] = newest[high] - 1;
            }
        }
    }
    sv_arena_free(&scratch);
    return count;
}

SvIndex sv_count_edges(const SvMesh *mesh) {
    SvArena scratch = {0};
    SvIndex count = number_edges(mesh, SV_NEW(&scratch, SvTriangle, mesh->triangle_count));
    sv_arena_free(&scratch);
    return count;
}

SvMeshSize sv_refined_size(SvMeshSize size, int times) {
    for (int i = 0; i < times; i++)
        size = (SvMeshSize){size.vertices + size.edges, 2 * size.edges + 3 * size.triangles,
                            4 * size.triangles};
    return size;
}

SvMesh sv_refine(SvArena *arena, const SvMesh *mesh) {
    SvArena scratch = {0};
    SvTriangle *sides = SV_NEW(&scratch, SvTriangle, mesh->triangle_count);
    SvMesh fine = {.vertex_count = mesh->vertex_count + number_edges(mesh, sides),
                   .triangle_count = 4 * mesh->triangle_count};
    fine.positions = SV_NEW(arena, SvVec3, fine.vertex_count);
    fine.triangles = SV_NEW(arena, SvTriangle, fine.triangle_count);
    memcpy(fine.positions, mesh->positions, (size_t)mesh->vertex_count * sizeof(SvVec3));
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        const SvIndex *corner = mesh->triangles[t].v;
        SvTriangle middle;
        for (int k = 0; k < 3; k++) {
            middle.v[k] = mesh->vertex_count + sides[t].v[k];
            fine.positions[middle.v[k]] = sv_scale(
                0.5, sv_add(mesh->positions[corner[k]], mesh->positions[corner[(k + 1) % 3]]));
        }
        for (int k = 0; k < 3; k++)
            fine.triangles[4 * t + k] =
                (SvTriangle){{corner[k], middle.v[k], middle.v[(k + 2) % 3]}};
        fine.triangles[4 * t + 3] = middle;
    }
    sv_arena_free(&scratch);
    return fine;
}
