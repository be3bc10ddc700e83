"""A material's numbers come back from cloth that has settled under its own weight."""

import numpy as np
import pytest
from specimens import (
    DENSITY,
    GRAVITY,
    grid_points,
    irregular,
    largest_distance,
    pin,
    saved,
    scene_of,
    sheet,
    staggered,
    turned,
)

WEIGHT = DENSITY * GRAVITY  # N/m^2
WOVEN = {"density": DENSITY, "stretch": [1500, 600], "shear": 80}
AXES = {"warp": 0, "weft": 2}

# The planar elastica's tip drop over tip reach, by density * g * length^3 / bend.
ELASTICA = {
    0.1: 0.0124996,
    1: 0.124562,
    3: 0.364621,
    8: 0.88433,
    30: 2.54721,
    100: 5.8881,
    300: 11.1831,
}


def settle(selvedge, *cloths, **changes):
    """The first and last positions of a run that ends at rest."""
    timing = {"duration": 2, "fps": 5, "step": 0.1, "drag": 5, **changes}
    frames = selvedge.run(scene_of(*cloths, **timing)).frames()
    assert largest_distance(frames[-1], frames[-2]) < 1e-3 * largest_distance(frames[-1], frames[0])
    return frames[0], frames[-1]


def strip(thread, along, across, length, width):
    """The arguments of a sheet whose length runs along the thread."""
    if thread == "warp":
        return along, across, (length, width)
    return across, along, (width, length)


def pull(selvedge, cloth, points, axis, rotate=(0, 0, 0)):
    """Hangs a cloth of length 1 from one end. Returns each vertex's move, in the cloth's axes."""
    cloth = {"material": WOVEN, **cloth, "pins": [pin(points[:, axis] == -0.5)], "rotate": rotate}
    gravity = turned(GRAVITY * np.eye(3)[axis], rotate)
    start, end = settle(selvedge, cloth, gravity=gravity.tolist())
    return (end - start) @ turned(np.eye(3), rotate).T


def stretch_of(moves, points, axis):
    return WEIGHT / (2 * moves[points[:, axis] == 0.5, axis].mean())


@pytest.mark.parametrize("thread", AXES)
@pytest.mark.parametrize("kind", ["sheet", "rotated", "irregular"])
def test_a_pull_returns_stretch(selvedge, kind, thread):
    shape, axis = strip(thread, 31, 7, 1, 0.2), AXES[thread]
    points, cloth = grid_points(*shape), sheet(*shape)
    if kind == "irregular":
        mesh = irregular(*shape)
        points, cloth = mesh[0], saved(selvedge.folder, mesh)
    moves = pull(selvedge, cloth, points, axis, [20, 35, -50] if kind == "rotated" else [0, 0, 0])
    assert stretch_of(moves, points, axis) == pytest.approx(WOVEN["stretch"][axis // 2], rel=0.01)


@pytest.mark.parametrize(("thread", "contraction"), [("warp", 0.4), ("weft", 0.4 * 600 / 1500)])
def test_a_pull_returns_poisson(selvedge, thread, contraction):
    shape, axis = strip(thread, 61, 5, 1, 0.05), AXES[thread]
    points, cloth = grid_points(*shape), sheet(*shape, material={**WOVEN, "poisson": 0.4})
    moves, stretch = pull(selvedge, cloth, points, axis), WOVEN["stretch"][axis // 2]
    middle, across = np.abs(points[:, axis]) < 1e-9, 2 - axis
    strain_across = np.polyfit(points[middle, across], moves[middle, across], 1)[0]
    assert -strain_across / (0.5 * WEIGHT / stretch) == pytest.approx(contraction, rel=0.01)
    assert stretch_of(moves, points, axis) == pytest.approx(stretch, rel=0.01)


@pytest.mark.parametrize("model", ["fem", "springs"])
def test_a_band_held_by_both_long_edges_returns_shear(selvedge, model):
    shape = (41, 9, (4, 0.1)) if model == "fem" else (241, 7, (4, 0.1))
    points = grid_points(*shape)
    cloth = sheet(*shape, model=model, material=WOVEN, pins=[pin(np.abs(points[:, 2]) == 0.05)])
    start, end = settle(selvedge, cloth, gravity=[GRAVITY, 0, 0])
    sag = (end - start)[len(points) // 2, 0]
    assert WEIGHT * 0.1**2 / (8 * sag) == pytest.approx(WOVEN["shear"], rel=0.01)


@pytest.mark.parametrize("thread", AXES)
@pytest.mark.parametrize("refine", [0, 1])
def test_springs_on_a_sheet_return_stretch(selvedge, refine, thread):
    axis = AXES[thread]
    box = np.array([[-1.0] * 3, [1.0] * 3])
    box[1, axis] = -0.5
    cloth = sheet(*strip(thread, 21, 5, 1, 0.2), model="springs", material=WOVEN, refine=refine)
    gravity = (GRAVITY * np.eye(3)[axis]).tolist()
    start, end = settle(selvedge, {**cloth, "pins": [{"box": box.tolist()}]}, gravity=gravity)
    stretch = stretch_of(end - start, start, axis)
    assert stretch == pytest.approx(WOVEN["stretch"][axis // 2], rel=0.05)


@pytest.mark.parametrize(("kind", "bound"), [("equilateral", 0.05), ("irregular", 0.1)])
def test_springs_on_a_mesh_return_about_stretch(selvedge, kind, bound):
    size = (1, 10 * np.sqrt(3) / 60)
    mesh = staggered(61, 11, size) if kind == "equilateral" else irregular(31, 10, size)
    cloth = saved(selvedge.folder, mesh, model="springs", material={"stretch": 700})
    moves = pull(selvedge, cloth, mesh[0], 0)
    assert stretch_of(moves, mesh[0], 0) == pytest.approx(700, rel=bound)


def cantilever(folder, kind):
    """A strip that reaches 0.1 m beyond the last of its pinned rows, its points and its axis."""
    if kind in AXES:
        shape = strip(kind, 42, 7, 0.1025, 0.015)
        return sheet(*shape), grid_points(*shape), AXES[kind]
    if kind == "irregular":
        mesh = irregular(42, 9, (0.1025, 0.02), straight=2)
    else:
        mesh = staggered(83, 13, (0.1025, 0.015), 0.99 if kind == "diagonals along" else 1.01)
    return saved(folder, mesh), mesh[0], 0


@pytest.mark.parametrize(
    ("kind", "bound"),
    [
        ("warp", 0.05),
        ("weft", 0.05),
        ("diagonals along", 0.1),
        ("diagonals across", 0.1),
        ("irregular", 0.1),
    ],
)
def test_a_cantilever_follows_the_elastica(selvedge, kind, bound):
    cloth, points, axis = cantilever(selvedge.folder, kind)
    length, end = 0.1, points[:, axis].max()
    cloth["pins"] = [pin(points[:, axis] < end - length + 1e-9)]
    bends = [WEIGHT * length**3 / load for load in ELASTICA]
    cloths = [{**cloth, "material": {"density": DENSITY, "bend": bend}} for bend in bends]
    _, settled = settle(selvedge, *cloths, step=0.04, drag=20, solver={"newton_tolerance": 1e-3})
    tips = settled.reshape(len(cloths), -1, 3)[:, points[:, axis] == end].mean(axis=1)
    ratios = -tips[:, 1] / (tips[:, axis] - (end - length))
    assert ratios == pytest.approx(list(ELASTICA.values()), rel=bound)
