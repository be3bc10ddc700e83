// Framing, and the floor.
#include "unit.h"

#include "viz/render/camera.h"
#include "viz/render/stage.h"

enum { POINTS = 500 };

// Clouds of any proportions and far from the origin, from any side, in a picture of any shape.
static void the_camera_shows_everything_and_little_else(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        SvMat3 shape = {
            {random_vector(&seed, 1), random_vector(&seed, 1), random_vector(&seed, 1)}};
        SvVec3 points[POINTS], centre = random_vector(&seed, 1000);
        Hull hull = {0};
        for (int i = 0; i < POINTS; i++) {
            points[i] = sv_add(centre, sv_apply(shape, sv_normalize(random_vector(&seed, 1))));
            hull_add(&hull, points[i]);
        }
        Camera camera = {.bearing.azimuth = random_between(&seed, -180, 180)};
        camera.bearing.elevation = random_between(&seed, -90, 90);
        double aspect = random_between(&seed, 0.5, 2), widest = 0;
        camera_fit(&camera, &hull, camera.bearing, aspect);
        Ball ball = hull_ball(&hull);
        for (int i = 0; i < POINTS; i++) {
            SvVec3 seen =
                sv_apply(bearing_axes(camera.bearing), sv_sub(points[i], camera_eye(&camera)));
            assert_true(seen.z < 0 && sv_distance(points[i], ball.centre) <= ball.radius);
            widest =
                fmax(widest, fmax(fabs(seen.x) / aspect, fabs(seen.y)) / -seen.z / CAMERA_SLOPE);
        }
        // It never enters the subject, even to look down its length.
        assert_true(widest < 1 && (widest > 0.7 || camera.distance == 1.5 * ball.radius));
    }
}

static double floor_under(SvShownSolid *solids, size_t count, bool real) {
    SvArena arena = {0};
    SvSnapshot snapshot = {.cloth = sv_mesh_sheet(&arena, 1, 1, 2, 2),
                           .rank = SV_NEW(&arena, int32_t, 4),
                           .strain = SV_NEW(&arena, double, 4),
                           .speed = SV_NEW(&arena, double, 4),
                           .solids = {solids, count, count}};
    Stage stage = {.ball.radius = 1};
    stage_set(&stage, &snapshot);
    assert_int_equal(stage.real_floor, real);
    double height = stage.ball.centre.y + stage.floor * stage.ball.radius;
    stage_destroy(&stage);
    sv_arena_free(&arena);
    return height;
}

static void the_floor_is_the_scenes_or_lies_under_everything(void **state) {
    (void)state;
    SvShownSolid solids[] = {{SV_SPHERE, {0, -0.5, 0}, {0, 0, 0}, 0.25},
                             {SV_PLANE, {0, -0.1, 0}, {0.6, 0.8, 0}, 0},
                             {SV_PLANE, {0, -2, 0}, {0, 1, 0}, 0}};
    assert_near(floor_under(solids, 0, false), -0.1, 0.05);
    assert_near(floor_under(solids, 2, false), -0.75, 1e-12);
    assert_near(floor_under(solids, 3, true), -2, 1e-12);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_camera_shows_everything_and_little_else),
        cmocka_unit_test(the_floor_is_the_scenes_or_lies_under_everything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
