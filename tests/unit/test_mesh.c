#include "input_files.h"
#include "mesh/polygon.h"
#include "mesh/refine.h"

static SvVec3 area_of(const SvVec3 *x, SvTriangle t) {
    return sv_scale(0.5, sv_cross(sv_sub(x[t.v[1]], x[t.v[0]]), sv_sub(x[t.v[2]], x[t.v[0]])));
}

static void a_sheet_is_numbered_along_x_and_faces_up(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh mesh = sv_mesh_sheet(&arena, 0.3, 2, 4, 3);
    assert_int_equal(mesh.vertex_count, 12);
    assert_int_equal(mesh.triangle_count, 12);
    assert_vector(mesh.positions[0], -0.15, 0, -1, 0);
    assert_vector(mesh.positions[7], 0.15, 0, 0, 0);
    assert_memory_equal(mesh.triangles, ((SvIndex[]){0, 5, 1, 0, 4, 5}), 2 * sizeof(SvTriangle));
    for (SvIndex t = 0; t < mesh.triangle_count; t++)
        assert_vector(area_of(mesh.positions, mesh.triangles[t]), 0, 0.05, 0, 1e-15);
    sv_arena_free(&arena);
}

static void refining_quarters_each_triangle_and_shares_midpoints(void **state) {
    (void)state;
    SvArena arena = {0};
    uint64_t seed = 2;
    SvMesh mesh = sv_mesh_sheet(&arena, 1, 1, 5, 4);
    for (SvIndex i = 0; i < mesh.vertex_count; i++)
        mesh.positions[i] = random_vector(&seed, 1);
    SvMesh fine = sv_refine(&arena, &mesh), finer = sv_refine(&arena, &fine);
    assert_int_equal(finer.vertex_count, 17 * 13);
    assert_memory_equal(finer.positions, mesh.positions, 20 * sizeof(SvVec3));
    SvMeshSize size = sv_refined_size((SvMeshSize){20, sv_count_edges(&mesh), 24}, 2);
    assert_near(size.vertices, finer.vertex_count, 0);
    assert_near(size.edges, sv_count_edges(&finer), 0);
    assert_near(size.triangles, finer.triangle_count, 0);
    for (SvIndex t = 0; t < finer.triangle_count; t++) {
        SvVec3 share = sv_scale(1.0 / 16, area_of(mesh.positions, mesh.triangles[t / 16]));
        assert_near(sv_distance(area_of(finer.positions, finer.triangles[t]), share), 0, 1e-15);
    }
    sv_arena_free(&arena);
}

static void three_triangles_on_one_edge_share_its_midpoint(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh book = {5, 3, (SvVec3[5]){{0, 0, 0}},
                   (SvTriangle[]){{{0, 1, 2}}, {{1, 0, 3}}, {{4, 0, 1}}}};
    assert_int_equal(sv_refine(&arena, &book).vertex_count, 5 + 7);
    sv_arena_free(&arena);
}

// The polygon lies in the plane z = 0. Triangles that all face up and sum to its area cover it.
static void expect_cover(const SvVec3 *x, const SvIndex *corners, int size, double area) {
    SvTriangle triangles[64];
    assert_int_equal(sv_triangulate(x, corners, size, triangles), size - 2);
    for (int t = 0; t < size - 2; t++) {
        assert_true(area_of(x, triangles[t]).z > 0);
        area -= area_of(x, triangles[t]).z;
    }
    assert_near(area, 0, 1e-12);
}

static void concave_polygons_are_covered(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 500; trial++) {
        int size = 4 + trial % 60;
        SvVec3 x[64];
        SvIndex corners[64];
        double area = 0;
        for (int k = 0; k < size; k++) {
            double angle = 2 * M_PI * k / size, radius = random_between(&seed, 0.05, 1);
            x[k] = (SvVec3){radius * cos(angle), radius * sin(angle), 0};
            corners[k] = k;
        }
        for (int k = 0; k < size; k++)
            area += sv_cross(x[k], x[(k + 1) % size]).z / 2;
        expect_cover(x, corners, size, area);
    }
}

static void holes_and_straight_corners_leave_no_flat_triangle(void **state) {
    (void)state;
    const SvVec3 x[] = {{0, 0, 0}, {3, 0, 0}, {3, 3, 0}, {0, 3, 0}, {1, 1, 0},
                        {1, 2, 0}, {2, 2, 0}, {2, 1, 0}, {1, 0, 0}};
    expect_cover(x, (SvIndex[]){0, 1, 2, 3, 0, 4, 5, 6, 7, 4}, 10, 8);
    expect_cover(x, (SvIndex[]){0, 8, 1, 2, 3}, 5, 9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sheet_is_numbered_along_x_and_faces_up),
        cmocka_unit_test(refining_quarters_each_triangle_and_shares_midpoints),
        cmocka_unit_test(three_triangles_on_one_edge_share_its_midpoint),
        cmocka_unit_test(concave_polygons_are_covered),
        cmocka_unit_test(holes_and_straight_corners_leave_no_flat_triangle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
