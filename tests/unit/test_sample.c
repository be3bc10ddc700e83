// The stand-in that viewers get for a large mesh.
#include "unit.h"

#include "stream/sample.h"

// Seen from above, so that a face which is turned over counts against it.
static double signed_area(const SvMesh *mesh) {
    double area = 0;
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        const SvIndex *v = mesh->triangles[t].v;
        const SvVec3 *x = mesh->positions;
        area += 0.5 * sv_cross(sv_sub(x[v[1]], x[v[0]]), sv_sub(x[v[2]], x[v[0]])).y;
    }
    return area;
}

static void a_thinned_sheet_keeps_its_outline(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh sheet = sv_mesh_sheet(&arena, 2, 1, 161, 97);
    for (SvIndex budget = 100; budget < 40000; budget *= 3) {
        SvSample sample = sv_sample_whole(&sheet, budget);
        assert_in_range(sample.mesh.vertex_count, SV_MIN(budget, 161 * 97) / 4, budget);
        assert_near(signed_area(&sample.mesh), 2, 1e-9);
        sv_arena_free(&sample.arena);
    }
    sv_arena_free(&arena);
}

static SvMesh stack_of(SvArena *arena, int layers, SvIndex side) {
    SvMesh sheet = sv_mesh_sheet(arena, 1, 1, side, side);
    SvMesh stack = {.positions = SV_NEW(arena, SvVec3, layers * sheet.vertex_count),
                    .triangles = SV_NEW(arena, SvTriangle, layers * sheet.triangle_count)};
    for (int layer = 0; layer < layers; layer++)
        sv_mesh_append(&stack, &sheet);
    return stack;
}

static void layers_that_touch_stay_apart(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh stack = stack_of(&arena, 3, 40);
    SvSample sample = sv_sample_whole(&stack, 400);
    for (SvIndex t = 0; t < sample.mesh.triangle_count; t++)
        for (int k = 1; k < 3; k++)
            assert_int_equal(sample.kept[sample.mesh.triangles[t].v[k]] / 1600,
                             sample.kept[sample.mesh.triangles[t].v[0]] / 1600);
    assert_near(signed_area(&sample.mesh), 3, 1e-9);
    sv_arena_free(&sample.arena);
    sv_arena_free(&arena);
}

static void more_pieces_than_the_budget_keep_a_vertex_each(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh confetti = stack_of(&arena, 50, 3);
    SvSample sample = sv_sample_whole(&confetti, 10);
    assert_int_equal(sample.mesh.vertex_count, 50);
    sv_arena_free(&sample.arena);
    sv_arena_free(&arena);
}

static void strain_is_the_largest_stretch_in_any_direction(void **state) {
    (void)state;
    SvArena arena = {0};
    SvMesh sheet = sv_mesh_sheet(&arena, 1, 2, 9, 7);
    SvSample sample = sv_sample_whole(&sheet, 20);
    const SvVec3 along = {0.6, 0, 0.8}, across = {-0.8, 0, 0.6};
    for (SvIndex i = 0; i < sheet.vertex_count; i++) {
        SvVec3 x = sheet.positions[i];
        sheet.positions[i] = (SvVec3){5, 1.07 * sv_dot(x, along), 0.9 * sv_dot(x, across)};
    }
    sv_sample_measure_strain(&sample, sheet.positions, 30, sheet.positions + 30);
    for (SvIndex i = 0; i < sample.mesh.vertex_count; i++)
        assert_near(sample.strain[i], 0.07, 1e-7);
    sv_arena_free(&sample.arena);
    sv_arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_thinned_sheet_keeps_its_outline),
        cmocka_unit_test(layers_that_touch_stay_apart),
        cmocka_unit_test(more_pieces_than_the_budget_keep_a_vertex_each),
        cmocka_unit_test(strain_is_the_largest_stretch_in_any_direction),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
