#!/usr/bin/python3
"""Draw frames of a run, side by side, without a display.

Each connected cloth has its own colour, and its back is paler than its front.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from raster import rasterize
from run_files import Floats, Indices, RunFiles
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapes import Mesh, shape_mesh

CLOTH_COLOURS = np.array(
    [[0.8, 0.2, 0.16], [0.15, 0.4, 0.8], [0.9, 0.65, 0.1], [0.2, 0.6, 0.3], [0.55, 0.3, 0.7]]
)
OBSTACLE_COLOUR = np.array([0.66, 0.67, 0.7])
# Direction (right, up, towards the viewer) and strength. Light from the side shows wrinkles.
LIGHTS = [((-0.6, 0.64, 0.48), 0.62), ((0.8, 0.0, 0.6), 0.2), ((0.0, 0.0, 1.0), 0.2)]
HIGHLIGHT = (-0.35, 0.37, 0.86)
SUPERSAMPLING = 2


@dataclass(frozen=True)
class Camera:
    """Orthographic."""

    axes: Floats  # rows: right, up, towards the viewer
    centre: Floats
    width: float  # m

    def project(self, points: Floats, size: int) -> Floats:
        """Column, row and depth, in pixels."""
        local = (points - self.centre) @ self.axes.T * (size / self.width)
        return np.asarray(local * [1, -1, -1] + [size / 2, size / 2, 0])


def frame_points(points: Floats, azimuth: float, elevation: float) -> Camera:
    """Azimuth 0 looks from +z, and 90 from +x."""
    a, e = math.radians(azimuth), math.radians(elevation)
    right = np.array([math.cos(a), 0, -math.sin(a)])
    back = np.array([math.sin(a) * math.cos(e), math.sin(e), math.cos(a) * math.cos(e)])
    axes = np.array([right, np.cross(back, right), back])
    local = points @ axes.T
    low, high = local.min(axis=0), local.max(axis=0)
    return Camera(axes, (low + high) / 2 @ axes, 1.15 * float((high - low)[:2].max()) or 1.0)


def cloth_colours(triangles: Indices) -> Floats:
    count = int(triangles.max()) + 1
    ends = (triangles[:, :2].ravel(), triangles[:, 1:].ravel())
    _, piece = connected_components(coo_matrix((np.ones(len(ends[0])), ends), (count, count)))
    return np.asarray(CLOTH_COLOURS[piece[triangles[:, 0]] % len(CLOTH_COLOURS)])


def normalized(vectors: Floats) -> Floats:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-300))


def normals(points: Floats, triangles: Indices) -> tuple[Floats, Floats]:
    """Of the faces, and of their corners."""
    a, b, c = points[triangles.T]
    faces = np.cross(b - a, c - a)
    sums = [np.bincount(triangles.ravel(), np.repeat(part, 3), len(points)) for part in faces.T]
    return faces, normalized(np.column_stack(sums).astype(np.float64))[triangles]


def shade(normal: Floats, colour: Floats) -> Floats:
    light = np.full(len(normal), 0.27)
    for direction, strength in LIGHTS:
        light += strength * np.maximum(normal @ np.array(direction), 0)
    gloss = 0.12 * np.maximum(normal @ np.array(HIGHLIGHT), 0) ** 24
    return np.asarray(colour * light[:, None] + gloss[:, None])


def outline(depth: Floats) -> Floats:
    """Darkens the far side of each jump in depth, to part layers of one colour."""
    padded = np.pad(depth, 1, mode="edge")
    across = 2 * depth - padded[1:-1, :-2] - padded[1:-1, 2:]
    down = 2 * depth - padded[:-2, 1:-1] - padded[2:, 1:-1]
    return np.where(np.maximum(across, down) > 6, 0.45, 1.0)


def draw(meshes: list[Mesh], colours: Floats, camera: Camera, size: int) -> Image.Image:
    """`colours` is for the triangles of the first mesh; the other meshes are obstacles."""
    fine = size * SUPERSAMPLING
    seen = rasterize(np.concatenate([camera.project(x, fine)[t] for x, t in meshes]), fine)
    faces, corners = (
        np.concatenate(parts) @ camera.axes.T
        for parts in zip(*(normals(*mesh) for mesh in meshes), strict=True)
    )
    back = faces[:, 2] < 0
    corners[back] *= -1
    palette = np.tile(OBSTACLE_COLOUR, (len(faces), 1))
    palette[: len(colours)] = np.where(back[: len(colours), None], 0.5 * colours + 0.45, colours)
    normal = normalized(np.einsum("ij,ijk->ik", seen.weights, corners[seen.triangle]))

    pixels, depth = np.ones((fine * fine, 3)), np.full(fine * fine, 1e9)
    pixels[seen.pixel] = shade(normal, palette[seen.triangle])
    depth[seen.pixel] = seen.depth
    picture = pixels.reshape(fine, fine, 3) * outline(depth.reshape(fine, fine))[..., None]
    return Image.fromarray((255 * picture.clip(0, 1)).astype(np.uint8)).reduce(SUPERSAMPLING)


def obstacle_meshes(run: RunFiles, frame: int, camera: Camera) -> list[Mesh]:
    meshes = [
        shape_mesh(obstacle, run.time(frame), camera.centre, 0.7 * camera.width)
        for obstacle in run.scene().get("obstacles") or []
        if "mesh" not in obstacle
    ]
    triangles = run.obstacle_triangles()
    return [*meshes, (run.obstacle_positions(frame), triangles)] if len(triangles) else meshes


def render(
    run: RunFiles, frames: list[int], azimuth: float, elevation: float, size: int
) -> Image.Image:
    triangles = run.triangles()
    colours = cloth_colours(triangles)
    positions = [run.positions(frame) for frame in frames]
    camera = frame_points(np.concatenate(positions), azimuth, elevation)
    columns = len(frames) if len(frames) <= 3 else math.ceil(math.sqrt(len(frames)))
    sheet = Image.new("RGB", (columns * size, math.ceil(len(frames) / columns) * size), "white")
    for place, (frame, points) in enumerate(zip(frames, positions, strict=True)):
        meshes = [(points, triangles), *obstacle_meshes(run, frame, camera)]
        tile = draw(meshes, colours, camera, size)
        ImageDraw.Draw(tile).text((6, 4), f"frame {frame}, t = {run.time(frame):g} s", "black")
        sheet.paste(tile, (place % columns * size, place // columns * size))
    return sheet


def frame_list(text: str) -> list[int]:
    return [int(word) for word in text.split(",")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="a run's directory")
    parser.add_argument("-o", "--output", type=Path, required=True, help="the picture to write")
    parser.add_argument("--frames", type=frame_list, default=[-1], help="such as 0,5,-1")
    parser.add_argument("--azimuth", type=float, default=35, help="degrees from +z towards +x")
    parser.add_argument("--elevation", type=float, default=20, help="degrees above the horizon")
    parser.add_argument("--size", type=int, default=600, help="pixels across one frame")
    args = parser.parse_args()
    run = RunFiles(args.run)
    count = len(run.frame_paths())
    if not all(-count <= frame < count for frame in args.frames):
        parser.error(f"{args.run} has {count} frames")
    if not 16 <= args.size <= 4096:
        parser.error("--size must be from 16 to 4096")
    frames = [frame % count for frame in args.frames]
    render(run, frames, args.azimuth, args.elevation, args.size).save(args.output)


if __name__ == "__main__":
    main()
