#!/usr/bin/env python3
"""Writes funnel.obj, figure.obj and dress.obj beside this script, in metres with y up."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

Point = tuple[float, float, float]


class Section(NamedTuple):
    """A level ellipse about the y axis."""

    y: float
    half_width: float
    half_depth: float

    def point(self, angle: float) -> Point:
        return (self.half_width * math.cos(angle), self.y, self.half_depth * math.sin(angle))


@dataclass
class Mesh:
    points: list[Point] = field(default_factory=list)
    faces: list[tuple[int, ...]] = field(default_factory=list)

    def add(self, point: Point) -> int:
        """Returns the point's OBJ index."""
        self.points.append(point)
        return len(self.points)

    def add_ring(self, section: Section, columns: int) -> list[int]:
        """Returns a closed row: its first index is also its last."""
        row = [self.add(section.point(math.tau * k / columns)) for k in range(columns)]
        return [*row, row[0]]

    def join(self, rows: list[list[int]]) -> None:
        """Fills the space between rows, given from the top down, with quads that face outwards."""
        for upper, lower in pairwise(rows):
            for (a, b), (d, c) in zip(pairwise(upper), pairwise(lower), strict=True):
                self.faces.append(tuple(dict.fromkeys((a, b, c, d))))

    def write(self, name: str) -> None:
        lines = ["# Made by make_meshes.py.", f"o {name}"]
        # Adding zero turns -0.0 into 0.0, whose sign could otherwise differ between machines.
        lines += ["v " + " ".join(f"{round(x, 5) + 0.0:.5f}" for x in p) for p in self.points]
        lines += ["f " + " ".join(map(str, face)) for face in self.faces]
        Path(__file__).with_name(f"{name}.obj").write_text("\n".join(lines) + "\n", "ascii")


def blend(a: Section, b: Section, share: float) -> Section:
    return Section(*(p + share * (q - p) for p, q in zip(a, b, strict=True)))


def smooth(outline: list[Section], times: int) -> list[Section]:
    """Cuts the outline's corners (Chaikin's scheme), keeping its ends."""
    for _ in range(times):
        cut = [blend(a, b, share) for a, b in pairwise(outline) for share in (0.25, 0.75)]
        outline = [outline[0], *cut[1:-1], outline[-1]]
    return outline


def resample(outline: list[Section], count: int) -> list[Section]:
    """Spaces `count` sections evenly along the outline's side."""
    lengths = [math.dist(a[:2], b[:2]) for a, b in pairwise(outline)]
    sections = []
    for k in range(count):
        left, i = sum(lengths) * k / (count - 1), 0
        while i + 1 < len(lengths) and left > lengths[i]:
            left -= lengths[i]
            i += 1
        sections.append(blend(outline[i], outline[i + 1], left / lengths[i]))
    return sections


def funnel() -> Mesh:
    """An open cone with a short spout, whose end is at y = 0."""
    outline = [Section(y, r, r) for y, r in ((0.75, 0.55), (0.2, 0.11), (0, 0.11))]
    mesh = Mesh()
    mesh.join([mesh.add_ring(section, 48) for section in resample(smooth(outline, 3), 20)])
    return mesh


def figure() -> Mesh:
    """A dressmaker's figure on a stand, as one closed surface."""
    outline = [
        Section(1.74, 0, 0),
        Section(1.74, 0.055, 0.065),
        Section(1.65, 0.085, 0.1),
        Section(1.55, 0.06, 0.07),
        Section(1.52, 0.045, 0.048),  # neck
        Section(1.45, 0.05, 0.052),
        Section(1.43, 0.12, 0.07),
        Section(1.39, 0.205, 0.085),  # shoulders
        Section(1.26, 0.165, 0.125),  # chest
        Section(1.08, 0.115, 0.085),  # waist
        Section(0.92, 0.185, 0.13),  # hips
        Section(0.76, 0.16, 0.11),
        Section(0.74, 0.025, 0.025),
        Section(0.66, 0.025, 0.025),  # stand
        Section(0.1, 0.025, 0.025),
        Section(0.04, 0.025, 0.025),
        Section(0.03, 0.2, 0.2),
        Section(0, 0.2, 0.2),
        Section(0, 0, 0),
    ]
    columns = 40
    top, *sections, bottom = smooth(outline, 2)
    mesh = Mesh()
    rows = [[mesh.add(top.point(0))] * (columns + 1)]
    rows += [mesh.add_ring(section, columns) for section in sections]
    rows.append([mesh.add(bottom.point(0))] * (columns + 1))
    mesh.join(rows)
    return mesh


def dress() -> Mesh:
    """A front and a back, joined but for the armholes. The neck is too narrow to slip down."""
    outline = [
        Section(1.457, 0.09, 0.078),
        Section(1.44, 0.14, 0.086),
        Section(1.398, 0.222, 0.1),
        Section(1.26, 0.178, 0.14),
        Section(1.09, 0.132, 0.102),
        Section(0.94, 0.225, 0.18),
        Section(0.5, 0.44, 0.42),
    ]
    panel_columns, armhole_top, armhole_bottom, armhole_angle = 20, 2, 9, 0.45
    mesh = Mesh()
    front: list[list[int]] = []
    back: list[list[int]] = []
    for row, section in enumerate(resample(smooth(outline, 3), 32)):
        share = (row - armhole_top) / (armhole_bottom - armhole_top)
        if 0 < share < 1:
            gap = armhole_angle * math.sin(math.pi * share)
            angles = [
                gap + (math.pi - 2 * gap) * k / panel_columns for k in range(panel_columns + 1)
            ]
            front.append([mesh.add(section.point(angle)) for angle in angles])
            back.append([mesh.add(section.point(math.pi + angle)) for angle in angles])
        else:
            ring = mesh.add_ring(section, 2 * panel_columns)
            front.append(ring[: panel_columns + 1])
            back.append(ring[panel_columns:])
    mesh.join(front)
    mesh.join(back)
    return mesh


if __name__ == "__main__":
    for make in (funnel, figure, dress):
        make().write(make.__name__)
