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


def saved(folder: Path, mesh: Mesh, **keys: Any) -> Keys:
    """Writes the mesh to a new OBJ file, and returns a cloth made of it."""
    path = folder / f"mesh{len(list(folder.glob('*.obj')))}.obj"
    with path.open("w") as file:
        np.savetxt(file, mesh[0], "v %.17g %.17g %.17g")
        np.savetxt(file, mesh[1] + 1, "f %d %d %d")
    return {"mesh": str(path), **keys}


def largest_distance(first: Any, second: Any) -> float:
    """Between matching vertices, over any number of frames."""
    return float(np.linalg.norm(first - second, axis=-1).max())
