"""The tools that other checks rely on."""

import sys

import numpy as np
import pytest
from harness import ROOT, small_scene
from inspect_run import inspect
from PIL import Image
from raster import rasterize


def two_sheets(**placement):
    first = {"sheet": {"size": [1, 1], "vertices": [2, 2]}}
    second = {"sheet": {"size": [0.2, 0.2], "vertices": [2, 2]}, **placement}
    return small_scene(duration=0.04, cloths=[first, second])


# Upright, the small sheet has two sides and a diagonal that pass through the large one.
@pytest.mark.parametrize(("height", "count"), [(0.01, 3), (0.5, 0)])
def test_inspection_counts_crossings(selvedge, height, count):
    run = selvedge.run(two_sheets(rotate=[90, 0, 0], translate=[0.05, height, 0.3]))
    findings = list(inspect(run))
    assert [found.self_crossings for found in findings] == [count, count]
    assert findings[-1].stretch == pytest.approx(1, abs=1e-3)


def test_the_nearest_triangle_wins_each_pixel():
    far = [[-1, -1, 5], [20, -1, 5], [-1, 20, 5]]
    near = [[0.5, 0.5, 1], [0.5, 3, 1], [3, 0.5, 1]]
    seen = rasterize(np.array([near, far], dtype=float), 4)
    assert list(seen.pixel) == list(range(16))
    assert list(seen.pixel[seen.triangle == 0]) == [5, 6, 9]


def test_a_picture_shows_each_cloth_in_its_colour(selvedge):
    run = selvedge.run(two_sheets(translate=[0, 0.1, 0]))
    view = ["--frames", "0,-1", "--elevation", 90, "--azimuth", 0, "--size", 100]
    command = [sys.executable, ROOT / "tests/tools/render.py", run.directory, "-o", "a.png", *view]
    assert selvedge.execute(command).returncode == 0
    picture = np.asarray(Image.open(selvedge.folder / "a.png"))
    assert picture.shape == (100, 200, 3)
    assert (picture[50, 20].argmax(), picture[50, 50].argmax()) == (0, 2)
