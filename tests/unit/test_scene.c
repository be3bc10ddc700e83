#include <sys/stat.h>

#include "full_scene.h"
#include "input_files.h"

#define SHEET "cloths: [{sheet: {}}]\n"
#define CLOTH(keys) "cloths:\n- sheet: {}\n  " keys "\n"

static void expect_full_cloths(const SvScene *scene) {
    const SvCloth *cloth = scene->cloths;
    assert_string_equal(cloth->name, "no: \"\\ \n\u2028 \u00C4");
    assert_string_equal(cloth->group, "1.5");
    assert_true(cloth->placement.unit == 0.0254 && cloth->placement.z_up);
    assert_true(cloth->placement.scale == 2 && cloth->refine == 1);
    assert_vector(cloth->placement.rotate, 10, 20, 30, 0);
    assert_vector(cloth->placement.translate, 0.1, 0.2, 0.30000000000000004, 0);
    assert_vector(cloth->velocity, 7, 8, 9, 0);
    assert_int_equal(cloth->model, SV_MODEL_SPRINGS);
    SvMaterial silk = {0.1, {400, 100}, 1.5, 7, 2e-7, 0.01, 0.6, 0.05};
    assert_memory_equal(&cloth[0].material, &silk, sizeof silk);
    silk.shear = 8;
    assert_memory_equal(&cloth[1].material, &silk, sizeof silk);
    assert_true(!cloth[1].mesh && cloth[1].sheet.size[1] == 3 && cloth[1].sheet.vertices[1] == 5);
    const SvGroupMaterial *groups = cloth->materials;
    assert_true(groups[0].material.bend == 3 && groups[0].material.density == 0.1);
    assert_true(groups[1].material.density == 0.4 && groups[1].material.friction == 0.6);
    assert_true(!cloth->weld && cloth->uv_scale == 0.5 && cloth->warp == SV_WARP_V);
    assert_non_null(strstr(sv_rest_file(cloth), "/flat.obj"));
    assert_true(cloth->seams->vertex_count[0] == 2 && cloth->seams->vertices[1][0] == 2);
    const SvPin *pin = scene->pins;
    assert_int_equal(scene->pin_count, 3);
    assert_true(pin[0].vertex_count == 2 && pin[0].vertices[1] == 2 && pin[0].until == 0.1);
    assert_true(pin[1].selector == SV_SELECT_GROUP && isinf(pin[1].until));
    assert_vector(pin[1].motion.keys[1].rotate, 0, 90, 0, 0);
    assert_true(pin[2].cloth == 1 && pin[2].selector == SV_SELECT_BOX);
    assert_vector(pin[2].box[0], -9, -9, -9, 0);
}

static void expect_full_scene(const SvScene *scene) {
    expect_full_cloths(scene);
    assert_int_equal(sv_scene_last_frame(scene), 29);
    assert_true(scene->step == 1e-3 && scene->drag == 0.5 && scene->gravity.z == 3);
    assert_true(scene->wind.present && scene->wind.velocity.y == 5);
    assert_true(scene->wind.density == 1.1 && scene->wind.drag_coefficient == 0.9);
    const SvObstacle *o = scene->obstacles;
    assert_true(o[0].shape == SV_PLANE && o[0].friction == 0 && o[0].point.y == -1);
    assert_vector(o[0].normal, 0, 2 / sqrt(13), 3 / sqrt(13), 1e-15);
    assert_true(o[1].shape == SV_SPHERE && o[1].radius == 2 && o[1].friction < 0);
    assert_true(o[1].motion.key_count == 2 && o[1].motion.pivot.x == 1);
    assert_true(o[2].shape == SV_CYLINDER && o[2].end.y == 2 && o[2].radius == 3);
    assert_true(o[3].shape == SV_MESH && o[3].placement.unit == 0.01 && o[3].animation_fps == 12.5);
    assert_true(scene->contact.response == SV_RESPONSE_IMPULSE && !scene->contact.self);
    assert_true(scene->contact.thickness == 0.002 && scene->solver.tolerance == 1e-10);
    assert_int_equal(scene->solver.preconditioner, SV_PC_BLOCK_JACOBI);
    assert_true(scene->solver.newton_iterations == 3 && scene->solver.newton_tolerance == 0.5);
    assert_true(scene->contact.untangle == 0 && scene->contact.clearance == 1 &&
                scene->sewing_speed == 2);
    assert_true(scene->double_output && scene->checkpoint_every == 30);
}

static void every_key_is_read_and_written_back(void **state) {
    SvError error;
    SvScene *first = NULL, *second = NULL;
    assert_int_equal(mkdir("caf\xE9", 0700), 0); // a name that is not UTF-8
    write_file("caf\xE9/s.yaml", full_scene);
    const char *setting = "obstacles.3.mesh=../up.obj";
    assert_ok(sv_scene_read("caf\xE9/s.yaml", 1, &setting, &first, &error));
    expect_full_scene(first);
    char *text = sv_scene_to_yaml(first);
    assert_ok(read_scene(text, NULL, &second, &error));
    expect_full_scene(second);
    char *again = sv_scene_to_yaml(second);
    assert_string_equal(again, text);
    assert_string_equal(second->cloths[0].mesh + strlen(*state), "/caf\xE9/m.obj");
    assert_string_equal(second->obstacles[3].mesh + strlen(*state), "/up.obj");
    free(text);
    free(again);
    sv_scene_free(first);
    sv_scene_free(second);
}

static void defaults_fill_a_bare_json_scene(void **state) {
    (void)state;
    SvError error;
    SvScene *scene = NULL;
    assert_ok(read_scene("{\n\t\"cloths\":[{\"sheet\":{},\"pins\":null}],\n"
                         "\t\"obstacles\":[{\"sphere\":{}},{\"cylinder\":{}}]\n}",
                         NULL, &scene, &error));
    assert_true(scene->duration == 1 && scene->fps == 25 && scene->step == 0.005);
    assert_vector(scene->gravity, 0, -9.81, 0, 0);
    SvMaterial plain = {0.2, {1000, 1000}, 0, 100, 1e-5, 0, 0.3, 0};
    assert_memory_equal(&scene->cloths[0].material, &plain, sizeof plain);
    assert_true(!scene->wind.present && scene->solver.newton_iterations == 0);
    assert_true(scene->contact.self && scene->contact.response == SV_RESPONSE_IMPLICIT);
    assert_true(scene->obstacles[0].radius == 0.25 && scene->obstacles[1].radius == 0.1);
    sv_scene_free(scene);
}

static void json_escapes_are_understood(void **state) {
    (void)state;
    SvError error;
    SvScene *scene = NULL;
    assert_ok(read_scene(
        "{\"cloths\": [{\"sheet\": {}, \"name\": \"\\ud83d\\udc57\\u00c4\\/\\\\ud83d\\\\udc57\"}]}",
        NULL, &scene, &error));
    assert_string_equal(scene->cloths[0].name, "\U0001F457\u00C4/\\ud83d\\udc57");
    sv_scene_free(scene);
}

static void faults_are_named_with_their_line(void **state) {
    (void)state;
    const char *cases[][2] = {
        {SHEET "gravty: [0, 0, 0]",
         "s.yaml:2: unknown key 'gravty' in the scene; the nearest known key is 'gravity'"},
        {CLOTH("density: 1"), "'density' belongs in material"},
        {SHEET "up: z", "'up' belongs in a cloth or an obstacle"},
        {CLOTH("material: {density: -1}"), "s.yaml:3: density must be a number from"},
        {CLOTH("material: {density: 0,2}"), "decimal comma"},
        {CLOTH("material: {stretch: [100, 400], poisson: 0.5}"), "s.yaml:3: poisson is 0.5"},
        {CLOTH("material: coton"),
         "one of cotton, silk, wool, denim, leather, jersey, not 'coton'"},
        {CLOTH("rest: uv"), "s.yaml:3: sheets and patterns are flat at rest"},
        {CLOTH("warp: u"), "its warp runs along x"},
        {CLOTH("stitches: [{vertices: [0]}]"), "needs the key 'to'"},
        {"cloths: [{mesh: a.obj, rest: uv, warp: level}]", "along u or v"},
        {"cloths: [{mesh: a, materials: [{group: b, material: {friction: 1}}]}]",
         "friction of its own"},
        {CLOTH("mesh: a.obj"), "cannot have both mesh and sheet"},
        {CLOTH("group: a"), "group does not apply to a sheet"},
        {CLOTH("refine: 1.5"), "a whole number"},
        {CLOTH("units: ft"), "one of m, dm, cm, mm, in, not 'ft'"},
        {CLOTH("pins: [{until: 1}]"), "a pin needs one of vertices, group, box"},
        {CLOTH("pins: [{vertices: []}]"), "at least one index"},
        {CLOTH("pins: [{vertices: [-1]}]"), "not '-1'"},
        {CLOTH("pins: [{box: [1, 2]}]"), "2 lists of 3 numbers"},
        {CLOTH("pins: [{group: a, motion: {keys: [{time: 1}, {time: 1}]}}]"), "must increase"},
        {CLOTH("material:"), "s.yaml:3: material has no value"},
        {"cloths: [{mesh: a.obj, edge_length: 1}]", "edge_length does not apply to a mesh"},
        {SHEET "solver: {integrator: euler}", "one of implicit, verlet"},
        {SHEET "novelty: 1\nversion: 2", "s.yaml:3: version is '2', but this version"},
        {SHEET "step: 0,005", "decimal comma"},
        {SHEET "step: .nan", "not '.nan'"},
        {SHEET "duration: 40000", "1000000 frames"},
        {SHEET "step: 1e-10", "10000000000 steps"},
        {SHEET "fps: 1\nfps: 2", "s.yaml:3: the key 'fps' is given twice, first on line 2"},
        {SHEET "gravity: [0, -9", "s.yaml:2: not valid YAML"},
        {SHEET "gravity: [0, -9", "cut short"},
        {SHEET "contact:\n\tself: no\n", "not tabs"},
        {SHEET "wind: &a {velocity: *a}", "the alias *a"},
        {SHEET "---\n" SHEET, "s.yaml:3: a second YAML document"},
        {SHEET "obstacles: [{plane: {normal: [0, 0, 0]}}]", "normal must not be zero"},
        {SHEET "obstacles: [{cylinder: {to: [0, 0, 0]}}]", "different points"},
        {SHEET "fps:\u00A01", "line 2 has a no-break space"},
        {"```yaml\n" SHEET "```", "line 1 has a Markdown fence"},
        {"fps: 1", "needs the key 'cloths'"},
        {"# nothing\n", "must be a map"},
        {"a: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nested 32 deep"},
        {"a: &a [1,1,1,1,1,1,1,1,1,1]\nb: &b [*a,*a,*a,*a,*a,*a,*a,*a,*a,*a]\n"
         "c: &c [*b,*b,*b,*b,*b,*b,*b,*b,*b,*b]\nd: &d [*c,*c,*c,*c,*c,*c,*c,*c,*c,*c]\n"
         "e: &e [*d,*d,*d,*d,*d,*d,*d,*d,*d,*d]\nf: &f [*e,*e,*e,*e,*e,*e,*e,*e,*e,*e]\n",
         "s.yaml:6: a scene may hold 1000000 values"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        SvError error;
        SvScene *scene = NULL;
        assert_refused(read_scene(cases[i][0], NULL, &scene, &error), cases[i][1]);
        assert_null(scene);
    }
}

static void overrides_change_only_their_own_key(void **state) {
    (void)state;
    SvError error;
    SvScene *scene = NULL;
    write_file("s.yaml",
               "cloths:\n- &a {sheet: {}, material: {bend: 1, shear: 2}}\n- *a\n- <<: *a\n"
               "obstacles: [{plane: {}}, {sphere: {}}]\n");
    const char *settings[] = {"cloths.0.material.bend=3",
                              "cloths.1.sheet.vertices=[7, 9]",
                              "cloths.1.sheet.vertices.1=8",
                              "cloths.2.material.shear=null",
                              "cloths.2.pins.0.vertices=[1]",
                              "solver.tolerance=1e-6",
                              "wind.density=null",
                              "obstacles.0=null",
                              "cloths.3={sheet: {}, name: a=b}"};
    assert_ok(sv_scene_read("s.yaml", COUNT(settings), settings, &scene, &error));
    const SvCloth *cloth = scene->cloths;
    assert_true(cloth[0].material.bend == 3 && cloth[1].material.bend == 1);
    assert_true(cloth[1].material.shear == 2 && cloth[2].material.shear == 100);
    assert_true(cloth[0].sheet.vertices[1] == 64 && cloth[1].sheet.vertices[1] == 8);
    assert_string_equal(cloth[3].name, "a=b");
    assert_true(scene->pin_count == 1 && scene->pins[0].cloth == 2);
    assert_true(scene->solver.tolerance == 1e-6 && !scene->wind.present);
    assert_true(scene->obstacle_count == 1 && scene->obstacles[0].shape == SV_SPHERE);
    sv_scene_free(scene);
}

static void a_bad_override_is_named(void **state) {
    (void)state;
    const char *cases[][2] = {
        {"fps", "KEY=VALUE"},
        {"fps=", "the value is missing"},
        {"fps=[1", "not valid YAML"},
        {"fps=-1", "fps must be"},
        {"fps=1e7", "frames"},
        {"fsp=null", "nearest known key is 'fps'"},
        {"solvr.tolerance=1", "nearest known key is 'solver'"},
        {"duration.x=1", "single value"},
        {"cloths..name=a", "empty part"},
        {"cloths.name=a", "must be an index"},
        {"cloths.99999999999999999999.name=a", "there is no item"},
        {"cloths.1.name=null", "there is no item 1"},
        {"cloths.0.sheet=null", "needs one of mesh, sheet"},
        {"gravity.0=1", "a list of 3 numbers"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        SvError error;
        SvScene *scene = NULL;
        char argument[128];
        snprintf(argument, sizeof argument, "--set %s: ", cases[i][0]);
        assert_refused(read_scene(SHEET "duration: 1", cases[i][0], &scene, &error), cases[i][1]);
        assert_non_null(strstr(error.message, argument));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_key_is_read_and_written_back),
        cmocka_unit_test(defaults_fill_a_bare_json_scene),
        cmocka_unit_test(json_escapes_are_understood),
        cmocka_unit_test(faults_are_named_with_their_line),
        cmocka_unit_test(overrides_change_only_their_own_key),
        cmocka_unit_test(a_bad_override_is_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
