#!/usr/bin/python3
"""Count crossing triangles and measure stretch in a run, without the product's geometry code.

Exits with 1 on a crossing or a position that is not finite. Where gaps are tiny, make the run with
`output.precision: double`.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from run_files import Floats, Indices, RunFiles
from scipy.spatial import cKDTree

PAIRS_AT_ONCE = 500_000


class Findings(NamedTuple):
    frame: int
    self_crossings: int  # edges that pierce a triangle
    obstacle_crossings: int  # with mesh obstacles
    stretch: float  # the largest ratio of an edge's length to its length in frame 0


def edges_of(triangles: Indices) -> Indices:
    pairs = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    return np.unique(pairs, axis=0)


def lengths(points: Floats, edges: Indices) -> Floats:
    return np.asarray(np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1))


def size_classes(primitives: Floats) -> Iterator[tuple[Floats, Any, float]]:
    """Primitives of similar size, a tree of their centres, and their largest radius."""
    centre = primitives.mean(axis=1)
    radius = np.linalg.norm(primitives - centre[:, None], axis=2).max(axis=1)
    size = np.ceil(np.log2(np.maximum(radius, np.median(radius) / 2 + 1e-30)))
    for value in np.unique(size):
        members = size == value
        yield primitives[members], cKDTree(centre[members]), radius[members].max()


def volume(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", np.cross(b - a, c - a), d - a))


def count_piercing(segments: Floats, triangles: Floats) -> int:
    """Of pairs that share no point. Rounding noise between coplanar primitives does not count."""
    overlap = (segments.min(1) <= triangles.max(1)) & (triangles.min(1) <= segments.max(1))
    segments, triangles = segments[overlap.all(axis=1)], triangles[overlap.all(axis=1)]
    apart = ~(segments[:, :, None] == triangles[:, None]).all(axis=3).any(axis=(1, 2))
    p, q = segments[apart].transpose(1, 0, 2)
    a, b, c = triangles[apart].transpose(1, 0, 2)
    noise = 1e-9 * np.linalg.norm(np.cross(b - a, c - a), axis=1) * np.linalg.norm(q - p, axis=1)
    above, below = volume(a, b, c, p), volume(a, b, c, q)
    sides = np.array([volume(p, q, a, b), volume(p, q, b, c), volume(p, q, c, a)])
    straddles = (above * below < 0) & (np.minimum(abs(above), abs(below)) > noise)
    return int((straddles & ((sides > noise).all(axis=0) | (sides < -noise).all(axis=0))).sum())


def crossings(segments: Floats, triangles: Floats) -> int:
    """`segments` is N x 2 x 3, and `triangles` M x 3 x 3."""
    count = 0
    triangle_classes = list(size_classes(triangles))
    for some_segments, segment_tree, reach in size_classes(segments):
        for some_triangles, tree, radius in triangle_classes:
            near = segment_tree.sparse_distance_matrix(tree, reach + radius, output_type="ndarray")
            for start in range(0, len(near), PAIRS_AT_ONCE):
                pairs = near[start : start + PAIRS_AT_ONCE]
                count += count_piercing(some_segments[pairs["i"]], some_triangles[pairs["j"]])
    return count


def inspect(run: RunFiles, every: int = 1) -> Iterator[Findings]:
    """Looks at each `every`-th frame and the last."""
    count = len(run.frame_paths())
    if count == 0:
        raise ValueError(f"{run.directory} has no frames")
    triangles, body = run.triangles(), run.obstacle_triangles()
    edges, body_edges = edges_of(triangles), edges_of(body)
    first = lengths(run.positions(0), edges)
    for frame in sorted({*range(0, count, every), count - 1}):
        x = run.positions(frame)
        if not np.isfinite(x).all():
            raise ValueError(f"{run.frame_path(frame)}: a position is not finite")
        against_body = 0
        if len(body):
            y = run.obstacle_positions(frame)
            against_body = crossings(x[edges], y[body]) + crossings(y[body_edges], x[triangles])
        stretch = (lengths(x, edges)[first > 0] / first[first > 0]).max()
        yield Findings(frame, crossings(x[edges], x[triangles]), against_body, float(stretch))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="a run's directory")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take each K-th frame")
    args = parser.parse_args()
    total = 0
    try:
        for frame, own, body, stretch in inspect(RunFiles(args.run), args.every):
            counts = f"{own} self crossings, {body} obstacle crossings"
            print(f"frame {frame}: {counts}, stretch {stretch:.3f}")
            total += own + body
    except ValueError as error:
        sys.exit(str(error))
    print(f"{total} crossings")
    return 1 if total else 0


if __name__ == "__main__":
    sys.exit(main())
