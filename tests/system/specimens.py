"""Meshes and scenes for the tests of physics. Flat meshes lie in the plane y = 0."""

from pathlib import Path
from typing import Any

import numpy as np
from run_files import Floats, Indices
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

GRAVITY = 9.81
DENSITY = 0.2
PRECONDITIONERS = ["multilevel", "block-jacobi", "jacobi", "petsc"]
RAMP = "v -.3 .1 -.5\nv -.3 .1 .5\nv -.2 .2 0\nf 1 2 3\n"
SOFT = {"stretch": 10, "shear": 3}
LIFT = {"keys": [{"time": 0}, {"time": 1, "translate": [0.05, 0.1, 0]}]}

Mesh = tuple[Floats, Indices]
Keys = dict[str, Any]


def scene_of(*cloths: Keys, **changes: Any) -> Keys:
    """Three frames of eight steps, without contact, in double precision."""
    timing = {"duration": 0.12, "fps": 25, "step": 0.005}
    fixed = {"contact": {"response": "none"}, "output": {"precision": "double"}}
    return {**timing, **fixed, "cloths": list(cloths), **changes}


def sheet(nx: int, nz: int, size: tuple[float, float] = (1, 1), **keys: Any) -> Keys:
    return {"sheet": {"size": list(size), "vertices": [nx, nz]}, **keys}


def hang(side: int, **keys: Any) -> Keys:
    """A square sheet that swings from two corners."""
    return sheet(side, side, pins=[{"vertices": [0, side - 1]}], **keys)


def pin(selected: Any, **keys: Any) -> Keys:
    """Holds the vertices where the array `selected` is true."""
    return {"vertices": np.flatnonzero(selected).tolist(), **keys}


def turned(vectors: Any, degrees: Any) -> Floats:
    """As the key `rotate` turns them."""
    return np.asarray(Rotation.from_euler("xyz", degrees, degrees=True).apply(vectors))


def grid_points(nx: int, nz: int, size: tuple[float, float] = (1, 1)) -> Floats:
    """The vertices of a `sheet`, in its order."""
    x, z = np.meshgrid(np.linspace(-0.5, 0.5, nx), np.linspace(-0.5, 0.5, nz))
    return np.column_stack([size[0] * x.ravel(), np.zeros(x.size), size[1] * z.ravel()])


def triangulated(points: Floats, squeeze: float = 1) -> Mesh:
    """Delaunay's triangles. Where two are as good, `squeeze` below 1 favours edges along x."""
    return points, Delaunay(points[:, [0, 2]] * [squeeze, 1]).simplices.astype(np.int64)


def irregular(nx: int, nz: int, size: tuple[float, float] = (1, 1), straight: int = 1) -> Mesh:
    """A jittered grid. Its outline and its first `straight` rows across x stay straight."""
    points = grid_points(nx, nz, size)
    j, i = np.divmod(np.arange(nx * nz), nx)
    jitter = np.random.default_rng(1).uniform(-0.35, 0.35, (2, nx * nz))
    points[:, 0] += jitter[0] * size[0] / (nx - 1) * ((i >= straight) & (i < nx - 1))
    points[:, 2] += jitter[1] * size[1] / (nz - 1) * ((j > 0) & (j < nz - 1))
    return triangulated(points)


def staggered(nx: int, nz: int, size: tuple[float, float], squeeze: float = 1) -> Mesh:
    """Every other vertex of a grid with odd sides. Square cells give a grid at 45 degrees."""
    return triangulated(grid_points(nx, nz, size)[::2], squeeze)


def confetti() -> tuple[Mesh, list[int]]:
    """1,200 separate triangles, each held by one corner."""
    rng = np.random.default_rng(3)
    corners = 0.05 * np.eye(3) + rng.uniform(-0.01, 0.01, (1200, 3, 3)) + rng.random((1200, 1, 3))
    return (corners.reshape(-1, 3), np.arange(3600).reshape(-1, 3)), list(range(0, 3600, 3))


def fan() -> tuple[Mesh, list[int]]:
    """A cone of 600 triangles around one vertex, held by a quarter of its rim."""
    rim = np.arange(600)
    angle = 2 * np.pi * rim / 600
    points = np.vstack([[0, 0.1, 0], np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)])])
    return (points, np.column_stack([0 * rim, 1 + rim, 1 + (rim + 1) % 600])), list(range(1, 151))


def saved(folder: Path, mesh: Mesh, **keys: Any) -> Keys:
    """Writes the mesh to a new OBJ file, and returns a cloth made of it."""
    path = folder / f"mesh{len(list(folder.glob('*.obj')))}.obj"
    with path.open("w") as file:
        np.savetxt(file, mesh[0], "v %.17g %.17g %.17g")
        np.savetxt(file, mesh[1] + 1, "f %d %d %d")
    return {"mesh": str(path), **keys}


def eventful_scene(folder: Path, **changes: Any) -> Keys:
    """All that passes from step to step: every kind of constraint, damping, pins that let go, and
    obstacles that move."""
    (folder / "ramp.obj").write_text(RAMP)
    material = {"damping": 0.001, "strain_limit": 0.004, **SOFT}
    pins = [{"vertices": [0], "until": 0.03, "motion": LIFT}]
    lower = sheet(7, 7, (0.6, 0.6), translate=[0, 0.2035, 0], material=material, pins=pins)
    upper = sheet(6, 5, (0.3, 0.3), translate=[0, 0.207, 0], rotate=[0, 25, 0], material=SOFT)
    obstacles = [
        {"sphere": {"center": [0, 0, 0], "radius": 0.2}, "motion": LIFT},
        {"mesh": str(folder / "ramp.obj"), "motion": LIFT},
    ]
    fixed = {"obstacles": obstacles, "contact": {"thickness": 0.003}, "step": 0.01}
    return scene_of(lower, upper, **{"duration": 0.08, **fixed, **changes})


def largest_distance(first: Any, second: Any) -> float:
    """Between matching vertices, over any number of frames."""
    return float(np.linalg.norm(first - second, axis=-1).max())
