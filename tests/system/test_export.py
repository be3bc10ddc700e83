"""selvedge export, read back by code that shares nothing with the writers."""

import json
import re
import struct

import numpy as np
import pytest
from harness import assert_one_message, small_scene

# Two quads with a seam in their texture between them, a triangle, and a vertex that nothing uses.
PANELS = """\
v 0 0 0\nv 99 99 99\nv 10 0 0\nv 10 10 0\nv 0 10 0\nv 20 0 1\nv 20 10 1\nv 30 5 2
vt 0 0\nvt 0.25 0\nvt 0.25 0.5\nvt 0 0.5\nvt 0.5 0\nvt 0.75 0\nvt 0.75 0.5\nvt 0.5 0.5
g left panel\nusemtl silk\nf 1/1 3/2 4/3 5/4
g right\nf 3/5 6/6 7/7 4/8\nf 6 8 7
"""
PLACED = {"units": "cm", "up": "z", "scale": 2, "rotate": [10, 20, 30], "translate": [1, 2, 3]}


def parse_obj(text):
    """Positions, and per face its vertices, its UVs or None, and its object and group."""
    points, uvs, faces, names = [], [], [], {"o": None, "g": None}
    for keyword, *words in (line.split() for line in text.splitlines()):
        if keyword in ("v", "vt"):
            (points if keyword == "v" else uvs).append([float(word) for word in words])
        elif keyword in names:
            names[keyword] = " ".join(words)
        elif keyword == "f":
            corners = [[int(index) - 1 for index in word.split("/")] for word in words]
            texture = [uvs[corner[1]] for corner in corners] if "/" in words[0] else None
            faces.append(([corner[0] for corner in corners], texture, names["o"], names["g"]))
    return np.array(points), faces


def read_pc2(path):
    data = path.read_bytes()
    signature, version, points, _, rate, samples = struct.unpack("<12siiffi", data[:32])
    assert (signature, version, rate) == (b"POINTCACHE2\0", 1, 1)
    return np.frombuffer(data[32:], "<f4").reshape(samples, points, 3)


def export(selvedge, run, output, *flags, warns=()):
    result = selvedge.command("export", run.directory, "-o", output, *flags)
    if warns:
        assert_one_message(result, 0, "warning", *warns)
    else:
        assert (result.returncode, result.stderr) == (0, "")
    return selvedge.folder / output


def run_panels(selvedge, *cloths, **changes):
    for cloth in cloths:
        if "mesh" in cloth:
            (selvedge.folder / cloth["mesh"]).write_text(PANELS)
    return selvedge.run(small_scene(cloths=list(cloths), **changes))


@pytest.mark.sanitize
def test_every_format_has_the_frames_and_the_inputs_faces(selvedge):
    moved = {"vertices": [0], "motion": {"keys": [{"time": 0, "translate": [0, 0.001, 0]}]}}
    run = run_panels(selvedge, {"name": 'a "b"\n\\', "mesh": "p.obj", **PLACED, "pins": [moved]})
    frames, (_, faces) = run.frames(), parse_obj(PANELS)

    paths = sorted(export(selvedge, run, "new/objs", "--format", "obj").iterdir())
    assert [path.name for path in paths] == [f"{frame:06}.obj" for frame in range(4)]
    for path, frame in zip(paths, frames, strict=True):
        points, written = parse_obj(path.read_text())
        assert (points.astype("f4") == frame).all()
        assert written == [(*face[:2], 'a "b"__', face[3]) for face in faces]

    assert (read_pc2(export(selvedge, run, "c.pc2")) == frames).all()

    export(selvedge, run, "f%02d.ply", "--frames", "2:")
    assert (
        b"texcoord" not in export(selvedge, run, "x/x.ply", "--frames=0", "--no-uvs").read_bytes()
    )
    assert sorted(path.name for path in selvedge.folder.glob("*.ply")) == ["f02.ply", "f03.ply"]
    header, body = (selvedge.folder / "f03.ply").read_bytes().split(b"end_header\n")
    assert b"element face 3\n" in header and b"texcoord" in header
    assert (np.frombuffer(body, "<f4", 24).reshape(8, 3) == frames[3]).all()
    assert struct.unpack_from("<B4iB8f", body, 96) == (4, *faces[0][0], 8, *np.ravel(faces[0][1]))

    usd = export(selvedge, run, "c.usd", "--format", "usd").read_text()
    assert 'def Mesh "a__b___" (customData = {string name = "a \\042b\\042\\012\\134"})' in usd
    assert "faceVertexCounts = [4, 4, 3]" in usd and "int[] indices = [1, 2]" in usd
    sample = re.search(r" 3: (\[.*\]),", usd)[1].replace("(", "[").replace(")", "]")
    assert (np.array(json.loads(sample), "f4") == frames[3]).all()


@pytest.mark.sanitize
def test_a_refined_group_among_several_cloths(selvedge):
    sheet = {"name": "sheet", "sheet": {"size": [2, 1], "vertices": [3, 2]}, "refine": 1}
    part = {"name": "part", "mesh": "p.obj", "group": "right", "refine": 2, **PLACED}
    run = run_panels(selvedge, sheet, part, output={"precision": "double"})
    original, _ = parse_obj(PANELS)

    points, faces = parse_obj(export(selvedge, run, "all.obj", "--frames", "-1").read_text())
    assert (points == run.positions()).all()
    assert [face[0] for face in faces] == run.triangles().tolist()
    start = run.positions(0)
    for corners, uvs, _, _ in faces[:16]:
        assert np.allclose(uvs, start[corners][:, ::2] * [0.5, -1] + 0.5)

    flags = ["--cloth", "part", "--input-space"]
    points, faces = parse_obj(export(selvedge, run, "one.obj", "--frames=0", *flags).read_text())
    assert {face[2:] for face in faces} == {("part", "right")}
    for corners, uvs, _, _ in faces[:32]:
        assert np.allclose(uvs, points[corners][:, :2] * [0.025, 0.05] + [0.25, 0])

    export(selvedge, run, "fine.pc2", *flags, warns=["--input-mesh"])
    cache = read_pc2(export(selvedge, run, "input.pc2", "--input-mesh", *flags))
    assert np.allclose(cache[0], original, atol=1e-5)
    fall = np.linalg.norm(cache[3] - cache[0], axis=1) * 0.02
    assert np.allclose(fall, (start - run.positions())[-1, 1] * np.array([0, 0, 1, 1, 0, 1, 1, 1]))


def test_a_run_exports_without_its_inputs(selvedge):
    cloths = [{"name": name, "mesh": f"{name}.obj"} for name in "abc"]
    obstacle = {"mesh": "b.obj", "translate": [0, -200, 0]}
    run = run_panels(selvedge, *cloths, obstacles=[obstacle])

    def sizes(*flags, **expected):
        path = export(selvedge, run, "x.obj", "--frames=3", "--overwrite", *flags, **expected)
        points, faces = parse_obj(path.read_text())
        assert (points[:24].astype("f4") == run.positions()).all()
        return "".join(f"{face[2][0]}{len(face[0])}" for face in faces)

    (selvedge.folder / "a.obj").rename(selvedge.folder / "moved.obj")
    assert sizes(warns=["a.obj: cannot open", "'a'", "UVs"]) == "a3" * 5 + "b4b4b3c4c4c3"
    found = f"--set=cloths.0.mesh={selvedge.folder}/moved.obj"
    assert sizes(found, "--obstacles") == "a4a4a3b4b4b3c4c4c3" + "o3" * 5
    (selvedge.folder / "b.obj").write_text(PANELS.replace("v 30 5 2", "v 31 5 2"))
    assert sizes(found, warns=["b.obj has changed"]) == "a4a4a3" + "b3" * 5 + "c4c4c3"
    assert sizes(warns=["with the next 1"]) == "a3" * 10 + "c4c4c3"
    result = selvedge.command("export", run.directory, "-o", "b.pc2", "--cloth", "b")
    assert_one_message(result, 2, "cannot be told from its neighbours")
    (run.directory / "scene.yaml").unlink()
    assert sizes(warns=["scene.yaml", "one mesh of triangles"]) == "c3" * 15


def test_a_refused_or_failed_export_loses_nothing(selvedge):
    run = run_panels(selvedge, {"mesh": "p.obj"})
    before = sorted(selvedge.folder.iterdir())
    for flags, phrase in [
        (["-o", "p.obj", "--frames", "0"], "add --overwrite"),
        (["-o", "x"], "needs --format"),
        (["-o", "p.obj", "--format", "usd", "--overwrite"], "end it in .usd"),
        (["-o", "x.usdz", "--format", "usd"], "written as text"),
        (["-o", "x.pc2", "--frames", "2:9"], "frames 0 to 3"),
        (["-o", "x.pc2", "--cloth", "hat"], "choose from 'cloth0'"),
        (["-o", "p.obj/x.pc2"], "p.obj"),
    ]:
        assert_one_message(selvedge.command("export", run.directory, *flags), 2, phrase)
    assert_one_message(selvedge.command("export", ".", "-o", "x.pc2", ranks=2), 2, "mesh.h5")
    run.frame_path(2).write_bytes(b"torn")
    assert_one_message(selvedge.command("export", run.directory, "-o", "x.pc2"), 1, "000002.h5")
    assert sorted(selvedge.folder.iterdir()) == before
    assert (selvedge.folder / "p.obj").read_text() == PANELS
