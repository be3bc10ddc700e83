"""Triangle meshes for a scene's planes, spheres and cylinders."""

from typing import Any

import numpy as np
from run_files import Floats, Indices
from scipy.spatial.transform import Rotation

Mesh = tuple[Floats, Indices]


def revolve(origin: Floats, axis: Floats, radii: Any, heights: Any) -> Mesh:
    """The surface that a profile sweeps about a unit axis."""
    sides = 64
    u = np.cross(axis, np.eye(3)[np.argmin(np.abs(axis))])
    u /= np.linalg.norm(u)
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    ring = np.cos(angle) * u + np.sin(angle) * np.cross(axis, u)
    points = np.concatenate([r * ring + h * axis for r, h in zip(radii, heights, strict=True)])
    here = np.arange(len(points) - sides)
    beside = here - here % sides + (here + 1) % sides
    halves = [(here, beside, beside + sides), (here, beside + sides, here + sides)]
    return origin + points, np.concatenate([np.column_stack(half) for half in halves])


def vector(value: Any) -> Floats:
    return np.array(value, dtype=np.float64)


def moved(points: Floats, motion: Any, time: float) -> Floats:
    keys = (motion or {}).get("keys")
    if not keys:
        return points
    times = vector([key["time"] for key in keys])

    def now(name: str) -> Floats:
        values = vector([key.get(name, [0, 0, 0]) for key in keys])
        return vector([np.interp(time, times, column) for column in values.T])

    pivot = vector(motion.get("pivot", [0, 0, 0]))
    turned = Rotation.from_euler("xyz", now("rotate"), degrees=True).apply(points - pivot)
    return vector(turned) + pivot + now("translate")


def shape_mesh(obstacle: Any, time: float, centre: Floats, reach: float) -> Mesh:
    """A plane becomes a disc of radius `reach`, as near `centre` as it can be."""
    if "sphere" in obstacle:
        radius, angle = float(obstacle["sphere"]["radius"]), np.linspace(0, np.pi, 33)
        origin, axis = vector(obstacle["sphere"]["center"]), vector([0, 1, 0])
        points, triangles = revolve(origin, axis, radius * np.sin(angle), -radius * np.cos(angle))
    elif "cylinder" in obstacle:
        radius, origin = float(obstacle["cylinder"]["radius"]), vector(obstacle["cylinder"]["from"])
        axis = vector(obstacle["cylinder"]["to"]) - origin
        length = float(np.linalg.norm(axis))
        # The doubled rims keep the caps' normals from the side's.
        radii, heights = [0, *[radius] * 4, 0], [0] * 3 + [length] * 3
        points, triangles = revolve(origin, axis / length, radii, heights)
    else:
        axis = vector(obstacle["plane"]["normal"])
        axis /= np.linalg.norm(axis)
        height = np.dot(centre - vector(obstacle["plane"]["point"]), axis)
        points, triangles = revolve(centre - height * axis, axis, [0, reach], [0, 0])
    return moved(points, obstacle.get("motion"), time), triangles
