// A scene that gives every key a value other than its default.
#ifndef SV_TESTS_FULL_SCENE_H
#define SV_TESTS_FULL_SCENE_H

static const char full_scene[] =
    "version: 1\nduration: 0.29\nfps: 100\nstep: 1e-3\ngravity: [1, 2, 3]\ndrag: 0.5\n"
    "wind: {velocity: [4, 5, 6], density: 1.1, drag_coefficient: 0.9}\n"
    "cloths:\n"
    "  - name: \"no: \\\"\\\\ \\n\\L \u00C4\"\n"
    "    mesh: m.obj\n    group: '1.5'\n    units: in\n    up: z\n    scale: 2\n"
    "    rotate: [10, 20, 30]\n    translate: [0.1, 0.2, 0.30000000000000004]\n    refine: 1\n"
    "    rest: flat.obj\n    weld: false\n    uv_scale: 0.5\n    warp: v\n"
    "    materials: [{group: hem, material: {bend: 3}}, {group: cuff, material: denim}]\n"
    "    stitches: [{vertices: [0, 1], to: [2], cloth: cloth1}]\n"
    "    velocity: [7, 8, 9]\n    model: springs\n"
    "    material: &silk {density: 0.1, stretch: [400, 100], poisson: 1.5, shear: 7, bend: 2e-7,\n"
    "                     damping: 0.01, friction: 0.6, strain_limit: 0.05}\n"
    "    pins:\n"
    "      - {vertices: [0, 2], until: 0.1}\n"
    "      - group: hem\n"
    "        motion: &turn\n"
    "          pivot: [1, 0, 0]\n"
    "          keys: [{time: 0}, {time: 2, rotate: [0, 90, 0], translate: [0, 1, 0]}]\n"
    "  - sheet: {size: [2, 3], vertices: [4, 5]}\n"
    "    material: {<<: *silk, shear: 8}\n"
    "    pins: [{box: [[9, -9, 9], [-9, 9, -9]]}]\n"
    "obstacles:\n"
    "  - {plane: {point: [0, -1, 0], normal: [0, 1, 1.5]}, friction: 0}\n"
    "  - {sphere: {center: [1, 1, 1], radius: 2}, motion: *turn}\n"
    "  - cylinder: {from: [0, 1, 0], to: [0, 2, 0], radius: 3}\n"
    "  - {mesh: m.obj, group: hem, units: cm, animation: {file: 'm%d.obj', fps: 12.5}}\n"
    "contact: {response: impulse, self: false, thickness: 0.002, untangle: 0, clearance: 1}\n"
    "sewing: {speed: 2}\n"
    "solver: {integrator: implicit, preconditioner: block-jacobi, tolerance: 1e-10,\n"
    "         newton_iterations: 3, newton_tolerance: 0.5}\n"
    "output: {precision: double}\ncheckpoint: {every: 30}\n";

#endif
