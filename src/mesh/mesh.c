#include "mesh/mesh.h"

#include <stdlib.h>
#include <string.h>

// Exact at both ends, and symmetric about the middle.
static double grid_coordinate(double size, SvIndex i, SvIndex count) {
    return size * ((i - 0.5 * (count - 1)) / (count - 1));
}

SvVec3 sv_sheet_point(double width, double depth, SvIndex nx, SvIndex nz, SvIndex i, SvIndex j) {
    return (SvVec3){grid_coordinate(width, i, nx), 0, grid_coordinate(depth, j, nz)};
}

SvMesh sv_mesh_sheet(SvArena *arena, double width, double depth, SvIndex nx, SvIndex nz) {
    SvMesh mesh = {.vertex_count = nx * nz, .triangle_count = 2 * (nx - 1) * (nz - 1)};
    mesh.positions = SV_NEW(arena, SvVec3, mesh.vertex_count);
    mesh.triangles = SV_NEW(arena, SvTriangle, mesh.triangle_count);
    SvTriangle *next = mesh.triangles;
    for (SvIndex j = 0; j < nz; j++)
        for (SvIndex i = 0; i < nx; i++) {
            SvIndex a = j * nx + i;
            mesh.positions[a] = sv_sheet_point(width, depth, nx, nz, i, j);
            if (i + 1 < nx && j + 1 < nz) {
                sv_sheet_square(a, a + nx, next);
                next += 2;
            }
        }
    return mesh;
}

void sv_mesh_keep(SvMesh *mesh, const bool *keep, SvIndex *origin) {
    SvIndex *renamed = sv_allocate((size_t)mesh->vertex_count, sizeof *renamed);
    SvIndex triangles = 0, vertices = 0;
    for (SvIndex t = 0; t < mesh->triangle_count; t++)
        if (keep[t])
            mesh->triangles[triangles++] = mesh->triangles[t];
    for (SvIndex t = 0; t < triangles; t++)
        for (int k = 0; k < 3; k++)
            renamed[mesh->triangles[t].v[k]] = 1; // in use, for now
    for (SvIndex i = 0; i < mesh->vertex_count; i++)
        if (renamed[i]) {
            origin[vertices] = i;
            mesh->positions[vertices] = mesh->positions[i];
            renamed[i] = vertices++;
        }
    for (SvIndex t = 0; t < triangles; t++)
        for (int k = 0; k < 3; k++)
            mesh->triangles[t].v[k] = renamed[mesh->triangles[t].v[k]];
    mesh->vertex_count = vertices;
    mesh->triangle_count = triangles;
    free(renamed);
}

double sv_mean_edge(const SvMesh *mesh) {
    double sum = 0;
    for (const SvTriangle *t = mesh->triangles; t < mesh->triangles + mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            sum += sv_distance(mesh->positions[t->v[k]], mesh->positions[t->v[(k + 1) % 3]]);
    return sum / fmax(3.0 * mesh->triangle_count, 1);
}

SvMesh sv_mesh_copy(SvArena *arena, const SvMesh *mesh) {
    return (SvMesh){
        mesh->vertex_count, mesh->triangle_count,
        sv_arena_copy(arena, mesh->positions, (size_t)mesh->vertex_count, sizeof(SvVec3)),
        sv_arena_copy(arena, mesh->triangles, (size_t)mesh->triangle_count, sizeof(SvTriangle))};
}

void sv_mesh_append(SvMesh *whole, const SvMesh *part) {
    memcpy(whole->positions + whole->vertex_count, part->positions,
           (size_t)part->vertex_count * sizeof(SvVec3));
    SvTriangle *triangles = whole->triangles + whole->triangle_count;
    for (SvIndex t = 0; t < part->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            triangles[t].v[k] = whole->vertex_count + part->triangles[t].v[k];
    whole->vertex_count += part->vertex_count;
    whole->triangle_count += part->triangle_count;
}
