"""Stitches from files, from the scene and from patterns."""

import numpy as np
import pytest
from harness import ROOT, assert_no_crossing
from specimens import grid_points, largest_distance, saved, scene_of, sheet, triangulated

CLOSED = 0.0015  # a thread's length at the default thickness


def banner(refine=0, **changes):
    """A sheet hangs from a finer one, 6 cm away, by a seam."""
    upper = sheet(9, 4, (0.4, 0.15), name="upper", pins=[{"vertices": list(range(9))}])
    seam = {"vertices": list(range(5)), "to": list(range(27, 36)), "cloth": "upper"}
    lower = sheet(5, 3, (0.4, 0.15), translate=[0, 0, 0.21], stitches=[seam])
    cloths = [{**cloth, "refine": refine} for cloth in (upper, lower)]
    return scene_of(*cloths, **{"contact": {}, "duration": 0.48, "step": 0.01, **changes})


def distances_to_line(points, line):
    starts, spans = line[:-1], np.diff(line, axis=0)
    offsets = points[:, None] - starts
    shares = np.clip((offsets * spans).sum(axis=2) / (spans**2).sum(axis=1), 0, 1)
    return np.linalg.norm(offsets - shares[..., None] * spans, axis=2).min(axis=1)


@pytest.mark.parametrize(
    ("ranks", "refine", "response"),
    [(1, 0, "impulse"), (1, 0, "none"), pytest.param(3, 1, "implicit", marks=pytest.mark.sanitize)],
)
def test_a_seam_is_drawn_shut_and_then_bears_the_weight(selvedge, ranks, refine, response):
    run = selvedge.run(banner(refine, contact={"response": response}), ranks=ranks)
    frames = run.frames()
    upper, lower = (np.flatnonzero(np.abs(frames[0, :, 2] - z) < 1e-9) for z in (0.075, 0.135))
    lower = lower[np.argsort(frames[0, lower, 0])]
    gaps = [distances_to_line(x[upper], x[lower]).max() for x in frames]
    assert gaps[1] == pytest.approx(0.06 - 0.5 * 0.04, abs=0.003)
    assert max(gaps[4:]) < 1.5 * CLOSED
    assert gaps[-1] - 1e-6 < run.summary()["widest_seam"] < 1.5 * CLOSED
    assert np.abs(frames[2, :, 1]).max() < 0.003, "nothing falls before it is sewn"
    assert frames[:, :, 1].min() < -0.25
    if response != "none":
        assert_no_crossing(run)


def test_sewing_resumes_with_the_same_bits_and_runs_from_a_partition(selvedge):
    scene = selvedge.scene_file(banner(duration=0.2))
    whole = selvedge.run(scene, ranks=2)
    assert selvedge.command("partition", scene, "--parts=2", "-o", "parts").returncode == 0
    flags = {"output": "pieces", "ranks": 2}
    selvedge.run(scene, "--partition=parts", overrides={"duration": 0.08}, **flags)
    assert np.array_equal(selvedge.run(scene, "--resume", **flags).frames(), whole.frames())


def test_the_partition_follows_seams(selvedge):
    """Of four equal sheets, the first is sewn to the third and the second to the fourth."""
    cloths = [sheet(6, 6, name=str(k), translate=[0, k, 0]) for k in range(4)]
    for first, second in (("0", "2"), ("1", "3")), (("0", "3"), ("1", "2")):
        for own, other in first, second:
            seam = {"vertices": list(range(6)), "to": list(range(6)), "cloth": other}
            cloths[int(own)]["stitches"] = [seam]
        owners = selvedge.run(scene_of(*cloths, duration=0), ranks=2).owners().reshape(4, 36)
        assert np.all(owners[0] == owners[int(first[1])])


def test_the_stitches_of_a_rest_mesh_hold_a_tube_together(selvedge, tmp_path):
    points, triangles = triangulated(grid_points(13, 3, (0.3, 0.05)))
    rest = saved(tmp_path, (points, triangles))["mesh"]
    with open(rest, "a") as file:
        file.write("seam 3\nstitch 0 12 25 0\nstitch 13 12 25 1\nstitch 26 25 38 1\n")
    angle = 2 * np.pi * 0.99 * points[:, 0] / 0.3
    tube = np.column_stack([0.048 * np.sin(angle), 0.048 * np.cos(angle), points[:, 2]])
    cloth = saved(tmp_path, (tube, triangles), rest=rest, material={"bend": 1e-4})
    end = selvedge.run(scene_of(cloth, gravity=[0, 0, 0], contact={})).positions()
    assert largest_distance(end[::13], end[12::13]) < 1.2 * CLOSED


def test_a_pattern_is_sewn_round_its_figure_and_worn(selvedge):
    coarse = {"cloths.0.edge_length": 0.04, "duration": 1.2, "fps": 5}
    run = selvedge.run(ROOT / "jobs" / "scenes" / "sewing.yaml", ranks=2, overrides=coarse)
    assert_no_crossing(run)
    start, end = run.positions(0), run.positions()
    assert end[:, 1].max() > start[:, 1].max() - 0.15
    # Each vertex on a side of the front has its mirror image on the back.
    half = len(start) // 2
    front = np.flatnonzero(
        np.linalg.norm(end[:half, None] - end[half:], axis=2).min(axis=1) < 0.003
    )
    assert len(front) >= 2 * 14
    result = selvedge.command("export", run.directory, "-o", "last.obj", "--frames=-1", "-q")
    assert (result.returncode, result.stderr) == (0, "")
    assert "g back" in (selvedge.folder / "last.obj").read_text()
