"""How a run in time slices differs at its cuts from an ordinary run of the same scene."""

import numpy as np
from run_files import Floats, Indices, RunFiles


def cuts_of(run: RunFiles) -> list[int]:
    return [part["start"] for part in run.summary()["time_slices"]["slices"][1:]]


def hinges_of(triangles: Indices) -> Indices:
    """Per inner edge: its two ends, and then the third corner of each of its triangles."""
    sides = np.vstack([np.roll(triangles, turn, axis=1) for turn in range(3)])
    sides[:, :2].sort(axis=1)
    sides = sides[np.lexsort((sides[:, 1], sides[:, 0]))]
    twins = np.flatnonzero((sides[1:, :2] == sides[:-1, :2]).all(axis=1))
    return np.column_stack([sides[twins], sides[twins + 1, 2]])


def dihedral_angles(points: Floats, hinges: Indices) -> Floats:
    edge, near, far = (points[hinges[:, k]] - points[hinges[:, 0]] for k in (1, 2, 3))
    first, second = np.cross(edge, near), np.cross(far, edge)
    sine = np.linalg.norm(edge, axis=1) * (first * far).sum(axis=1)
    return np.asarray(np.arctan2(sine, (first * second).sum(axis=1)))


def curvature_errors(run: RunFiles, serial: RunFiles, frames: list[int]) -> Floats:
    """Liang and Lin's measure per frame: summed difference of curvature over summed curvature."""
    hinges = hinges_of(serial.triangles())
    own, true = (
        np.array([dihedral_angles(which.positions(frame), hinges) for frame in frames])
        for which in (run, serial)
    )
    return np.asarray(np.abs(own - true).sum(axis=1) / np.abs(true).sum(axis=1))


def abruptness(run: RunFiles, cut: int, order: int) -> float:
    """The largest RMS difference of that order in time, among those that span the cut."""
    last = len(run.frame_paths()) - 1
    frames = [run.positions(k) for k in range(max(cut - order, 0), min(cut + order - 1, last) + 1)]
    squares = (np.diff(frames, order, axis=0) ** 2).sum(axis=2)
    return float(np.sqrt(squares.mean(axis=1)).max())
