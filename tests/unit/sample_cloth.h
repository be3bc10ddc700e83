// A small cloth for tests of the partition and the solver, built without any file.
#ifndef SV_TESTS_SAMPLE_CLOTH_H
#define SV_TESTS_SAMPLE_CLOTH_H

#include "unit.h"

#include "cut_wardrobe.h"

// n by n vertices over a unit square. With `roughness`, in cells, it is a wavy, irregular mesh with
// diagonals and windings either way; without, a sheet. Every rank builds the same one.
static inline SvWardrobe sample_wardrobe(int n, double roughness) {
    uint64_t seed = 11;
    SvWardrobe wardrobe = {.mesh = {.vertex_count = n * n}};
    SvMesh *mesh = &wardrobe.mesh;
    mesh->positions = SV_NEW(&wardrobe.arena, SvVec3, n * n);
    mesh->triangles = SV_NEW(&wardrobe.arena, SvTriangle, 2 * n * n);
    wardrobe.cloth = SV_NEW(&wardrobe.arena, int32_t, n * n);
    wardrobe.pin = SV_NEW(&wardrobe.arena, int32_t, n * n);
    for (int a = 0; a < n * n; a++) {
        int i = a % n, j = a / n, b = a + 1, c = a + n + 1, d = a + n;
        SvVec3 place = {i, roughness * 4 * sin(0.4 * i) * cos(0.3 * j), j};
        mesh->positions[a] =
            sv_scale(1.0 / (n - 1), sv_add(place, random_vector(&seed, roughness)));
        wardrobe.pin[a] = SV_NONE;
        if (i == n - 1 || j == n - 1)
            continue;
        bool other = roughness > 0 && random_between(&seed, 0, 1) < 0.5;
        mesh->triangles[mesh->triangle_count++] =
            other ? (SvTriangle){{a, b, d}} : (SvTriangle){{a, c, b}};
        mesh->triangles[mesh->triangle_count++] =
            other ? (SvTriangle){{b, d, c}} : (SvTriangle){{a, d, c}};
    }
    return wardrobe;
}

static inline SvSubdomain sample_subdomain(const SvWardrobe *wardrobe, int threads) {
    return cut_wardrobe(MPI_COMM_WORLD, wardrobe, threads);
}

// A random vector that depends only on the vertex and on `salt`, not on the partition.
static inline SvVec3 vertex_noise(SvGlobal input, uint64_t salt, double reach) {
    uint64_t seed = ((uint64_t)input + 1) * ((uint64_t)input + salt) * 0x9E3779B97F4A7C15ULL;
    return random_vector(&seed, reach);
}

#endif
