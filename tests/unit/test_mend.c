// Mending a sheet that has been spoiled at random gives back one sheet, of the same area.
#include "mesh/faults.h"
#include "mesh/mend.h"
#include "unit.h"

enum { SIDE = 9, ROOM = 2000 };

static SvMesh roomy_sheet(SvArena *arena) {
    SvMesh sheet = sv_mesh_sheet(arena, 1, 1, SIDE, SIDE);
    SvMesh mesh = {0, 0, SV_NEW(arena, SvVec3, ROOM), SV_NEW(arena, SvTriangle, ROOM)};
    sv_mesh_append(&mesh, &sheet);
    return mesh;
}

// Puts a vertex with these weights into the triangle.
static void puncture(SvMesh *mesh, SvIndex t, double first, double second) {
    SvTriangle whole = mesh->triangles[t];
    SvVec3 x[3];
    sv_corners(mesh, whole, x);
    SvIndex added = mesh->vertex_count++;
    mesh->positions[added] = sv_add_scaled(sv_lerp(x[0], x[1], first), second, sv_sub(x[2], x[0]));
    mesh->triangles[t] = sv_with_corner(whole, whole.v[0], added);
    for (int k = 1; k < 3; k++)
        mesh->triangles[mesh->triangle_count++] = sv_with_corner(whole, whole.v[k], added);
}

static void spoil(SvMesh *mesh, SvIndex t, uint64_t *seed) {
    double tiny = pow(10, random_between(seed, -9, -2.5));
    SvTriangle *triangle = &mesh->triangles[t];
    switch ((int)random_between(seed, 0, 12)) {
    case 0:
        puncture(mesh, t, tiny, tiny); // two needles
        break;
    case 1:
        puncture(mesh, t, random_between(seed, 0.3, 0.7), tiny); // a cap
        break;
    case 2:
        mesh->triangles[mesh->triangle_count++] = sv_turned_over(*triangle);
        break;
    case 3:
        *triangle = sv_turned_over(*triangle);
        break;
    case 4: // a panel of its own
        for (int k = 0; k < 3; k++) {
            mesh->positions[mesh->vertex_count] = mesh->positions[triangle->v[k]];
            triangle->v[k] = mesh->vertex_count++;
        }
        break;
    default:
        break;
    }
}

static void expect_traced(const SvMesh *input, const SvMending *mending, SvIndex t) {
    for (int corner = 0; corner < 3; corner++) {
        double weight[3];
        SvVec3 x[3], blend = {0};
        sv_trace_corner(input, mending, t, corner, weight);
        sv_corners(input, input->triangles[mending->source[t]], x);
        for (int k = 0; k < 3; k++)
            blend = sv_add_scaled(blend, weight[k], x[k]);
        assert_near(sv_distance(blend, input->positions[mending->mesh.triangles[t].v[corner]]), 0,
                    2e-3);
    }
}

static void a_spoiled_sheet_is_whole_again(void **state) {
    (void)state;
    for (uint64_t trial = 0; trial < 60; trial++) {
        SvArena arena = {0};
        uint64_t seed = trial;
        SvMesh mesh = roomy_sheet(&arena);
        for (SvIndex t = 0; t < 2 * (SIDE - 1) * (SIDE - 1); t++)
            spoil(&mesh, t, &seed);
        SvMending mending = sv_mend(&arena, &mesh, true, NULL);
        double area = 0;
        for (SvIndex t = 0; t < mending.mesh.triangle_count; t++) {
            SvVec3 x[3];
            sv_corners(&mending.mesh, mending.mesh.triangles[t], x);
            assert_true(sv_thinness(x) <= SV_SLIVER_RATIO);
            area += 0.5 * sv_area_vector(x[0], x[1], x[2]).y;
            expect_traced(&mesh, &mending, t);
        }
        assert_near(area, 1, 1e-3);
        SvIndex used =
            mesh.vertex_count - sv_mark_unused_vertices(&mending.mesh, SV_NEW(&arena, bool, ROOM));
        assert_int_equal(
            used - sv_hinges_find(&arena, &mending.mesh).count + mending.mesh.triangle_count, 1);
        sv_arena_free(&arena);
    }
}

static void a_narrow_strip_is_left_alone(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh strip = sv_mesh_sheet(&arena, 1, 0.001, 4, 2);
    SvMending mending = sv_mend(&arena, &strip, true, NULL);
    assert_int_equal(mending.mesh.triangle_count, 6);
    assert_memory_equal(mending.mesh.triangles, strip.triangles, 6 * sizeof(SvTriangle));
    sv_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_spoiled_sheet_is_whole_again),
                                       cmocka_unit_test(a_narrow_strip_is_left_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
