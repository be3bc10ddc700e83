"""A z-buffer for triangles, in whole-array operations."""

from dataclasses import dataclass

import numpy as np
from run_files import Floats, Indices


@dataclass(frozen=True)
class Fragments:
    """The nearest triangle at each pixel that has one."""

    pixel: Indices  # row * size + column
    triangle: Indices
    weights: Floats  # barycentric
    depth: Floats


def expand(low: Floats, high: Floats, size: int) -> tuple[Indices, Indices]:
    """Every whole number within [0, size) of each range, and the range that it comes from."""
    first = np.ceil(np.clip(low, 0, size)).astype(np.int64)
    count = np.maximum(np.floor(np.clip(high, -1, size - 1)).astype(np.int64) + 1 - first, 0)
    source = np.repeat(np.arange(len(first)), count)
    return np.arange(len(source)) + (first - np.cumsum(count) + count)[source], source


def rasterize(corners: Floats, size: int) -> Fragments:
    """`corners` is triangles x 3 x (column, row, depth)."""
    x, y, z = corners.transpose(2, 0, 1)
    x1, y1, x2, y2 = (np.roll(values, -shift, axis=1) for shift in (1, 2) for values in (x, y))
    constant = x1 * y2 - x2 * y1
    area = constant.sum(axis=1, keepdims=True)
    visible = np.abs(area[:, 0]) > 1e-9
    area[~visible] = 1
    # Each barycentric weight is along * column + down * row + offset.
    along, down, offset = (y1 - y2) / area, (x2 - x1) / area, constant / area

    row, owner = expand(y.min(axis=1), np.where(visible, y.max(axis=1), -1), size)
    slope, start = along[owner], down[owner] * row[:, None] + offset[owner]
    zero = -start / np.where(slope == 0, 1, slope)
    left = np.where(slope > 0, zero, -np.inf).max(axis=1)
    right = np.where(slope < 0, zero, np.inf).min(axis=1)
    column, span = expand(left - 1e-6, right + 1e-6, size)

    depth = (slope * z[owner]).sum(axis=1)[span] * column + (start * z[owner]).sum(axis=1)[span]
    pixel = row[span] * size + column
    order = np.argsort(pixel + 0.5 * (depth - z.min()) / (np.ptp(z) + 1))
    nearest = order[np.diff(pixel[order], prepend=-1) != 0]
    span = span[nearest]
    weights = slope[span] * column[nearest, None] + start[span]
    return Fragments(pixel[nearest], owner[span], weights, depth[nearest])
