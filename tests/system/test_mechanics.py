"""Motion against answers known in closed form, and what a step does when it fails."""

import numpy as np
import pytest
from harness import LONG, assert_one_message
from specimens import (
    DENSITY,
    GRAVITY,
    grid_points,
    hang,
    irregular,
    largest_distance,
    pin,
    saved,
    scene_of,
    sheet,
    turned,
)

MODELS = ["fem", "springs"]
DOWN = np.array([0, -GRAVITY, 0])
WEIGHTLESS = [0, 0, 0]
TIGHT = {"tolerance": 1e-10, "newton_tolerance": 1e-7}


def final_velocities(run):
    return (run.positions(-1) - run.positions(-2)) / (run.time(-1) - run.time(-2))


@pytest.mark.parametrize(
    "cloth",
    [
        pytest.param(sheet(300, 300), id="flat"),
        pytest.param(sheet(1000, 1000), id="million", marks=LONG),
        pytest.param(sheet(200, 200, rotate=[20, 35, -50]), id="tilted"),
        pytest.param(sheet(200, 200, rotate=[20, 35, -50], model="springs"), id="springs"),
    ],
)
def test_a_free_sheet_falls_at_g(selvedge, cloth):
    step = 0.005
    start, first, second = selvedge.run(scene_of(cloth, duration=2 * step, fps=1 / step)).frames()
    accelerations = np.array([first - start, second - 2 * first + start]) / step**2
    assert largest_distance(accelerations, DOWN) / GRAVITY < 1e-4


@pytest.mark.parametrize("model", MODELS)
def test_a_curved_rest_shape_stays_still_and_its_winding_does_not_matter(selvedge, model):
    points, triangles = irregular(12, 12)
    x, z = points[:, 0], points[:, 2]
    points[:, 1] = 0.15 * np.sin(7 * x) * np.cos(5 * z) + 0.8 * np.abs(x)
    flipped = np.random.default_rng(2).random((len(triangles), 1)) < 0.5
    keys = {"model": model, "material": {"bend": 0.01}, "pins": [pin(z == -0.5)]}
    even = saved(selvedge.folder, (points, triangles), **keys)
    mixed = saved(
        selvedge.folder, (points, np.where(flipped, triangles[:, ::-1], triangles)), **keys
    )
    still = selvedge.run(scene_of(mixed, gravity=WEIGHTLESS)).frames()
    assert largest_distance(still, points) < 1e-9
    sagged = selvedge.run(scene_of(even, mixed, solver=TIGHT)).positions().reshape(2, -1, 3)
    assert largest_distance(sagged[0], points) > 0.01
    assert largest_distance(*sagged) < 1e-6


@pytest.mark.parametrize("model", MODELS)
def test_damping_kills_a_stretching_vibration_at_the_known_rate(selvedge, model):
    # One cell on end is a mass on a spring, and backward Euler shrinks it by a known factor.
    stretch, damping, step = 10, 0.02, 0.002
    material = {"density": DENSITY, "stretch": stretch, "shear": 0, "damping": damping}
    cloth = sheet(2, 2, model=model, material=material, velocity=[0, 0, 0.01])
    scene = scene_of({**cloth, "pins": [{"vertices": [0, 1]}]}, gravity=WEIGHTLESS, step=step)
    steps = selvedge.run({**scene, "duration": 4}).steps()
    energy = steps["kinetic_energy"] + steps["elastic_energy"]
    late = steps["time"] > 2
    rate = -np.polyfit(steps["time"][late], np.log(energy[late]), 1)[0]
    # The slower of the two free corners carries a third of the mass, on half of the stiffness.
    frequency_squared = (stretch / 2) / (DENSITY / 3)
    expected = np.log(1 + step * (damping + step) * frequency_squared) / step
    assert rate == pytest.approx(expected, rel=0.02)


def test_damping_kills_a_bending_vibration(selvedge):
    def energy_left(damping):
        cloth = sheet(12, 3, (0.1, 0.02), velocity=[0, 0.05, 0])
        cloth["material"] = {"bend": 1e-3, "damping": damping}
        cloth["pins"] = [pin(np.arange(36) % 12 < 2)]
        steps = selvedge.run(scene_of(cloth, gravity=WEIGHTLESS, step=5e-4, duration=0.4)).steps()
        return steps["kinetic_energy"][-1] + steps["elastic_energy"][-1]

    assert energy_left(0.02) / energy_left(0) < 0.01


@pytest.mark.parametrize("model", MODELS)
def test_damping_does_not_slow_a_drift(selvedge, model):
    velocity = [1, 2, -3]
    cloth = sheet(8, 8, model=model, material={"damping": 1}, velocity=velocity)
    run = selvedge.run(scene_of(cloth, gravity=WEIGHTLESS))
    assert largest_distance(final_velocities(run), velocity) < 1e-6


@pytest.mark.parametrize("model", MODELS)
def test_damping_does_not_slow_a_spin(selvedge, model):
    # Pins turn the whole sheet at 90 degrees a second, and let go.
    motion = {"keys": [{"time": 0}, {"time": 1, "rotate": [0, 90, 0]}]}
    spun = [pin(np.ones(64), until=0.04, motion=motion)]
    cloths = [sheet(8, 8, model=model, material={"damping": d}, pins=spun) for d in (0, 1)]
    run = selvedge.run(scene_of(*cloths, gravity=WEIGHTLESS, duration=1, step=0.002, solver=TIGHT))
    x, _, z = (run.positions(-1)[[0, 64]]).T
    free, damped = np.degrees(np.arctan2(-z, x)) % 360 - 135
    assert free == pytest.approx(90, rel=0.01)
    assert damped == pytest.approx(free, rel=1e-3)


def test_drag_gives_its_terminal_speed(selvedge):
    run = selvedge.run(scene_of(sheet(6, 5, rotate=[30, 0, 0]), drag=20, duration=1, step=0.02))
    assert largest_distance(final_velocities(run), DOWN / 20) < 1e-6


@pytest.mark.sanitize
@pytest.mark.parametrize("updraught", [0, 3])
def test_air_gives_its_terminal_speed(selvedge, updraught):
    wind = {"velocity": [0, updraught, 0], "density": 1.1, "drag_coefficient": 1.5}
    cloth = saved(selvedge.folder, irregular(6, 5), material={"density": DENSITY})
    run = selvedge.run(scene_of(cloth, wind=wind, duration=2, step=0.02))
    terminal = np.sqrt(2 * DENSITY * GRAVITY / (1.1 * 1.5))
    assert largest_distance(final_velocities(run), [0, updraught - terminal, 0]) < 1e-5


def test_wind_along_a_flat_sheet_does_nothing(selvedge):
    rotate = [20, 35, -50]
    wind = {"velocity": turned([8, 0, 6], rotate).tolist()}
    frames = selvedge.run(
        scene_of(sheet(6, 5, rotate=rotate), wind=wind, gravity=WEIGHTLESS)
    ).frames()
    assert largest_distance(frames, frames[0]) < 1e-9


@pytest.mark.parametrize("ranks", [1, 3])
def test_keyframed_pins_are_exact(selvedge, ranks):
    times = [0.05, 0.13, 0.3]
    rotations = np.array([[0, 0, 0], [20, -10, 5], [60, 15, -30]])
    translations = np.array([[0, 0, 0], [0.1, 0, 0], [0.1, 0.2, -0.1]])
    keys = [
        {"time": time, "rotate": rotate.tolist(), "translate": translate.tolist()}
        for time, rotate, translate in zip(times, rotations, translations, strict=True)
    ]
    pivot, held = [0.1, 0.2, -0.5], [0, 3, 7]
    cloth = sheet(8, 8, pins=[{"vertices": held, "motion": {"pivot": pivot, "keys": keys}}])
    frames = selvedge.run(scene_of(cloth, duration=0.4), ranks=ranks).frames()[:, held]

    def expected(time):
        angles = [np.interp(time, times, column) for column in rotations.T]
        shift = [np.interp(time, times, column) for column in translations.T]
        return turned(grid_points(8, 8)[held] - pivot, angles) + pivot + shift

    assert largest_distance(frames, [expected(frame / 25) for frame in range(11)]) < 1e-12


@pytest.mark.sanitize
@pytest.mark.parametrize("model", MODELS)
def test_released_pins_let_go_on_time(selvedge, model):
    step, held_steps = 0.005, [3, 7]
    cloths = [sheet(5, 4, model=model, pins=[pin(np.ones(20), until=n * step)]) for n in held_steps]
    frames = selvedge.run(scene_of(*cloths, fps=1 / step, duration=12 * step)).frames()
    falling = np.maximum(np.arange(13)[:, None] - np.repeat(held_steps, 20), 0)
    drop = (falling * (falling + 1) / 2 * step**2)[..., None] * DOWN  # by backward Euler
    assert largest_distance(frames, frames[0] + drop) < 1e-6


def test_a_released_clamp_leaves_no_trace(selvedge):
    keys = {"material": {"bend": 0.01}}
    corners = {"vertices": [0, 7]}
    free = sheet(8, 8, pins=[corners], **keys)
    freed = sheet(8, 8, pins=[corners, pin(np.ones(64), until=0.04)], **keys)
    frames = selvedge.run(scene_of(free, freed, duration=0.2, solver=TIGHT)).frames()
    assert largest_distance(frames[:-1, :64], frames[1:, 64:]) < 1e-6


def test_cloths_together_equal_the_same_cloths_alone(selvedge):
    woven = {"density": 0.5, "stretch": [300, 900], "poisson": 0.2, "bend": 1e-3, "damping": 0.01}
    mesh = saved(selvedge.folder, irregular(7, 6), pins=[{"vertices": [0, 6]}])
    cloths = [
        hang(9, material=woven, rotate=[10, 40, 0]),
        hang(6, model="springs", refine=1, material={"shear": 20}, velocity=[0, 1, 0]),
        {**mesh, "translate": [2, 0, 0]},
        {**mesh, "model": "springs", "material": woven},
    ]
    solver = {"tolerance": 1e-10, "newton_iterations": 1}
    alone = [selvedge.run(scene_of(cloth, solver=solver)).frames() for cloth in cloths]
    together = selvedge.run(scene_of(*cloths, solver=solver), ranks=3).frames()
    assert largest_distance(together, np.concatenate(alone, axis=1)) < 1e-6


@pytest.mark.parametrize("model", MODELS)
def test_unused_vertices_stay_put(selvedge, model):
    points, triangles = irregular(5, 5)
    points = np.vstack([[3, 2, 1], points, [-1, -2, -3]])
    cloth = saved(selvedge.folder, (points, triangles + 1), model=model, velocity=[1, 0, 0])
    end = selvedge.run(scene_of(cloth, wind={"velocity": [0, -1, 0]}), ranks=2).positions()
    assert np.array_equal(end[[0, -1]], points[[0, -1]])
    assert end[1:-1, 1].max() < -0.05


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("zeros", [["shear"], ["bend"], ["shear", "bend"]], ids="+".join)
def test_cloth_without_shear_or_bend_swings_and_keeps_its_threads(selvedge, model, zeros):
    cloth = hang(10, model=model, material=dict.fromkeys(zeros, 0))
    run = selvedge.run(scene_of(cloth, duration=0.6))
    end, steps = run.positions().reshape(10, 10, 3), run.steps()
    threads = [np.linalg.norm(np.diff(end, axis=axis), axis=-1).max() for axis in (0, 1)]
    assert 9 * max(threads) < 1.1
    assert run.frames()[..., 1].min() < -0.9
    energy = sum(steps[f"{kind}_energy"] for kind in ("kinetic", "elastic", "gravitational"))
    assert energy.max() < 0


@pytest.mark.sanitize
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_failing_step_is_retried_at_half_the_size(selvedge, ranks):
    # Shorter steps need fewer iterations.
    solver = {"preconditioner": "jacobi", "tolerance": 1e-8, "newton_iterations": 1}
    scene = scene_of(hang(8, rotate=[60, 0, 0]), step=0.04, duration=0.04, solver=solver)
    retried = selvedge.run(scene, petsc=["-ksp_max_it", 40], ranks=ranks)
    steps = retried.steps()
    assert retried.summary()["retries"] == len(steps["step"]) - 1 > 0
    size = 0.04 / 2 ** steps["retries"][0]
    assert steps["step_size"] == pytest.approx(size)
    assert (
        largest_distance(retried.frames(), selvedge.run({**scene, "step": float(size)}).frames())
        < 1e-8
    )


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_hopeless_step_ends_the_run_and_keeps_its_frames(selvedge, ranks):
    # Until the pins let go there is nothing to solve.
    cloth = sheet(8, 8, pins=[{"vertices": [0, 7]}, pin(np.ones(64), until=0.08)])
    run = selvedge.attempt(scene_of(cloth), petsc=["-ksp_max_it", 0], ranks=ranks)
    assert_one_message(run.result, 1, "t = 0.08 s", "linear solve")
    assert run.summary()["status"] == "failed"
    assert len(run.frames()) == 3 and np.isfinite(run.frames()).all()


@pytest.mark.parametrize("cap", [1, 2])
def test_newton_iterations_caps_the_solves_of_a_step(selvedge, cap):
    solver = {"newton_iterations": cap, "newton_tolerance": 1e-12}
    assert (
        selvedge.run(scene_of(hang(10), solver=solver)).steps()["linear_solves"].tolist()
        == [cap] * 24
    )


def test_newton_reaches_a_tolerance_below_the_energys_rounding(selvedge):
    solver = {"tolerance": 1e-8, "newton_tolerance": 1e-9}
    assert selvedge.run(scene_of(hang(8), solver=solver)).summary()["retries"] == 0
