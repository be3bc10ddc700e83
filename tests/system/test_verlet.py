"""The explicit integrator, on the CPU and on each device. CUDA's cases need a GPU."""

import numpy as np
import pytest
from harness import assert_one_message
from specimens import (
    DENSITY,
    GRAVITY,
    LIFT,
    RAMP,
    fan,
    hang,
    largest_distance,
    saved,
    scene_of,
    sheet,
)

THICKNESS = 0.003
CONTACT = {"self": False, "thickness": THICKNESS}
SOLIDS = [
    {"sphere": {"center": [-0.25, -0.2, 0], "radius": 0.19}, "motion": LIFT},
    {"cylinder": {"from": [0.3, -0.11, -0.2], "to": [0.3, -0.11, 0.2], "radius": 0.1}},
    {"plane": {"point": [0, -0.05, 0], "normal": [0, 1, 0]}, "friction": 0.6},
]


def explicit(*cloths, **changes):
    return scene_of(*cloths, solver={"integrator": "verlet"}, **changes)


def busy_scene():
    pins = [{"vertices": [0], "until": 0.05}, {"vertices": [20], "motion": LIFT}]
    cloth = sheet(21, 19, material={"damping": 1e-4}, pins=pins)
    air = {"wind": {"velocity": [1, -2, 0]}, "drag": 0.5}
    return explicit(cloth, obstacles=SOLIDS, contact=CONTACT, **air)


@pytest.mark.parametrize(
    ("device", "ranks", "threads", "instructions"),
    [
        pytest.param("cpu", 3, 2, None, marks=pytest.mark.sanitize),
        ("cpu", 1, 1, "portable"),
        ("opencl", 2, 1, None),
        ("glsl", 2, 1, None),
        ("cuda", 2, 1, None),
    ],
    indirect=["device"],
)
def test_all_back_ends_agree(selvedge, device, ranks, threads, instructions):
    env = {"SELVEDGE_INSTRUCTIONS": instructions} if instructions else {}
    plain = selvedge.run(busy_scene())
    run = selvedge.run(busy_scene(), "--device", device, ranks=ranks, threads=threads, env=env)
    assert run.summary()["device"] == device
    assert run.summary()["substeps"] == plain.summary()["substeps"] > run.summary()["steps"]
    assert run.positions()[:, 1].min() == pytest.approx(-0.05 + THICKNESS)
    assert largest_distance(run.frames(), plain.frames()) < 1e-9
    for name in ("kinetic_energy", "elastic_energy", "gravitational_energy"):
        assert run.steps()[name] == pytest.approx(plain.steps()[name], rel=1e-6)


def test_it_converges_to_the_implicit_answer(selvedge):
    cloth = hang(8, model="springs", material={"stretch": 50, "shear": 10, "damping": 0.001})
    gaps = []
    for step in (8e-4, 2e-4, 5e-5):
        scene = explicit(cloth, duration=0.08, step=step, wind={"velocity": [0, 1, 1]})
        implicit = selvedge.run({**scene, "solver": {"tolerance": 1e-8}})
        gaps.append(largest_distance(selvedge.run(scene).frames(), implicit.frames()))
    assert gaps[1] < 0.35 * gaps[0] and gaps[2] < 0.35 * gaps[1] and gaps[2] < 2e-5


@pytest.mark.parametrize("damping", [0, 0.001])
def test_it_is_stable_at_any_step(selvedge, damping):
    mesh, held = fan()
    material = {"damping": damping, "stretch": 100}
    cone = saved(selvedge.folder, mesh, pins=[{"vertices": held}], material=material)
    run = selvedge.run(explicit(cone, hang(20, material=material), duration=0.2, fps=10, step=0.1))
    steps = run.steps()
    total = steps["kinetic_energy"] + steps["elastic_energy"] + steps["gravitational_energy"]
    assert run.summary()["retries"] == 0
    assert total[1] - total[0] < 0.01 * steps["kinetic_energy"][1]


def test_vertices_stay_a_thickness_from_every_solid(selvedge):
    still = [{key: solid[key] for key in solid if key != "motion"} for solid in SOLIDS]
    scene = explicit(sheet(30, 30), obstacles=still, contact=CONTACT, duration=0.4, drag=2)
    run = selvedge.run(scene)
    x, y, z = run.frames().reshape(-1, 3).T
    side, cap = np.hypot(x - 0.3, y + 0.11) - 0.1, np.abs(z) - 0.2
    heights = [
        np.linalg.norm([x + 0.25, y + 0.2, z], axis=0) - 0.19,
        np.hypot(np.maximum(side, 0), np.maximum(cap, 0)),
        y + 0.05,
    ]
    assert [height.min() for height in heights] == pytest.approx([THICKNESS] * 3, rel=0.01)
    assert run.result.stderr == ""


@pytest.mark.parametrize("friction", [0.2, 0.6])
def test_friction_is_coulombs(selvedge, friction):
    slope = np.radians(25)
    floor = {"plane": {"point": [0, -THICKNESS / 2, 0], "normal": [0, 1, 0]}}
    gravity = [float(GRAVITY * np.sin(slope)), float(-GRAVITY * np.cos(slope)), 0]
    cloth = sheet(12, 12, (0.1, 0.1), material={"friction": friction})
    scene = explicit(cloth, obstacles=[floor], contact=CONTACT, gravity=gravity, duration=0.2)
    run = selvedge.run(scene)
    distance = max(gravity[0] + friction * gravity[1], 0) * 0.2**2 / 2
    assert largest_distance(run.positions(), run.positions(0) + np.array([distance, 0, 0])) < 2e-5


def test_a_turning_floor_carries_the_cloth(selvedge):
    keys = [{"time": 0}, {"time": 1, "rotate": [0, 30, 0]}]
    floor = {"plane": {"point": [0, -THICKNESS, 0], "normal": [0, 1, 0]}, "motion": {"keys": keys}}
    scene = explicit(sheet(6, 6, (0.1, 0.1)), obstacles=[floor], contact=CONTACT, duration=0.4)
    x, _, z = selvedge.run(scene).frames()[[0, -1], 0].T
    assert np.degrees(-np.diff(np.arctan2(z, x))) % 360 == pytest.approx(12, rel=0.02)


def test_air_gives_the_terminal_speed(selvedge):
    frames = selvedge.run(explicit(sheet(4, 4), duration=2, wind={"velocity": [0, 0, 0]})).frames()
    speed = 25 * (frames[-2] - frames[-1])[:, 1]
    assert speed == pytest.approx(np.sqrt(2 * DENSITY * GRAVITY / (1.225 * 1.2)), rel=1e-4)


@pytest.mark.parametrize("device", ["cpu", "glsl"], indirect=True)
def test_a_resumed_run_has_the_same_bits(selvedge, device):
    options = {"ranks": 2 if device == "cpu" else 1}
    whole = selvedge.run(busy_scene(), "--device", device, **options)
    selvedge.run({**busy_scene(), "duration": 0.08}, "--device", device, output="parts", **options)
    parts = selvedge.run(busy_scene(), "--device", device, "--resume", output="parts", **options)
    assert parts.summary()["resumes"] == 1
    assert parts.frames().tobytes() == whole.frames().tobytes()


def test_it_warns_that_cloth_may_cross_cloth(selvedge):
    run = selvedge.run(explicit(hang(4), contact={}))
    assert_one_message(run.result, 0, "warning", "cloth may pass through cloth")


@pytest.mark.parametrize(
    ("cloth", "changes", "phrase"),
    [
        (hang(4), {"obstacles": [{"mesh": "ramp.obj"}], "contact": {}}, "mesh obstacles"),
        (hang(4, material={"strain_limit": 0.1}), {}, "strain_limit"),
        (hang(40, material={"damping": 10}), {}, "Verlet substeps per step"),
    ],
)
def test_what_it_cannot_do_is_refused(selvedge, cloth, changes, phrase):
    (selvedge.folder / "ramp.obj").write_text(RAMP)
    run = selvedge.attempt(explicit(cloth, **changes), ranks=2)
    assert_one_message(run.result, 2, phrase, "solver.integrator to implicit")
