"""selvedge check, against meshes whose faults are known and against what a run then does."""

import json

import pytest
from harness import assert_one_message, small_scene

# In centimetres: two panels split along a seam, the first of them twice, and a loose vertex.
PANELS = """\
v 0 0 0\nv 50 0 0\nv 0 80 0\nv 50 0 0\nv 0 80 0\nv 50 80 0\nv 9 9 9
g front\nf 1 2 3\nf 3 2 1\nf 1 1 2\ng back\nf 4 6 5\nvt 0,5 0\nstitch 1 3 4 0
"""
CORNERS = ["-2 0 -2", "2 0 -2", "2 0 2", "-2 0 -2", "2 0 2", "-2 0 2"]


def check(selvedge, path, *flags, **options):
    result = selvedge.command("check", path, "--json", *flags, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


def fault_counts(mesh):
    return {name: fault["count"] for name, fault in mesh["faults"].items() if fault["count"]}


@pytest.mark.sanitize
def test_a_mesh_has_its_counts_units_and_faults(selvedge):
    name = "\udcc4rmel.OBJ"  # as Windows-1252 spells it
    (selvedge.folder / name).write_text(PANELS)
    (mesh,) = check(selvedge, name)["cloths"]
    keys = ["vertices", "faces", "triangles", "pieces", "groups", "stitches", "size"]
    assert [mesh[key] for key in keys] == [7, 4, 3, 2, ["front", "back"], 1, [50, 80, 9]]
    assert [guess["units"] for guess in mesh["likelier_units"]] == ["cm", "in"]
    assert fault_counts(mesh) == {
        "unused_vertices": 1,
        "coincident_vertices": 2,
        "collapsed_faces": 1,
        "duplicate_triangles": 1,
    }
    assert mesh["faults"]["unused_vertices"]["examples"] == [{"vertices": [6], "place": [9, 9, 9]}]

    (selvedge.folder / "plain").write_text(PANELS.replace("f 3 2 1\n", ""))
    text = selvedge.command("check", "plain").stdout
    for phrase in ["split seam vertices: 2, first at vertex 3 (50, 0, 0)", "cm' makes it 0.8 m"]:
        assert phrase in text
    assert "plain:13: '0,5' has a decimal comma" in text


@pytest.mark.sanitize
def test_crossings_are_those_that_stop_a_run(selvedge):
    facets = [
        "facet\nouter loop\n" + "".join(f"vertex {x}\n" for x in corners) + "endloop\nendfacet\n"
        for corners in (CORNERS[:3], CORNERS[3:])
    ]
    (selvedge.folder / "floor.stl").write_text(f"solid\n{''.join(facets)}endsolid\n")
    upright = {"sheet": {"vertices": [2, 2]}, "rotate": [90, 0, 0], "translate": [0, 0.1, 1]}
    cloths = [{"mesh": "floor.stl", "translate": [0, 9, 0]}, {**upright, "refine": 1}]
    ball = {"sphere": {"center": [1, 9, -1]}}
    content = small_scene(
        cloths=cloths, obstacles=[{"mesh": "floor.stl"}, ball], contact={"untangle": 0}
    )
    scene = selvedge.scene_file(content)

    report = check(selvedge, scene, ranks=2)
    crossings = report["crossings"]
    assert (report["vertices"], report["triangles"], crossings["stop_a_run"]) == (13, 10, True)
    assert_one_message(selvedge.attempt(scene).result, 2, f"has {crossings['count']} crossings")
    spots = [spot for spot in crossings["places"] if spot["obstacle"] == 0]
    assert sum(spot["count"] for spot in spots) == crossings["count"] - 1 == 5
    assert all(spot["place"][1:] == pytest.approx([0, 1]) and spot["cloth"] == 1 for spot in spots)

    freed = ["--set=cloths.1.translate.1=0.6", "--set=obstacles.1=null"]
    assert check(selvedge, scene, *freed)["crossings"]["count"] == 0
    selvedge.run(scene, *freed)

    huge = check(selvedge, scene, "--set=cloths.1.refine=15")
    assert huge["vertices"] == 4 + (2**15 + 1) ** 2 and huge["memory_mib"]["one_rank"] > 1e5
    assert huge["crossings"]["coarse"] and huge["crossings"]["stop_a_run"]


def test_what_a_run_cannot_read_is_refused(selvedge):
    scene = small_scene(cloths=[{"sheet": {"vertices": [2, 2]}, "pins": [{"vertices": [4]}]}])
    assert_one_message(selvedge.command("check", selvedge.scene_file(scene)), 2, "out of range")
    assert_one_message(selvedge.command("check", "absent.ply"), 2, "absent.ply: cannot open")


def test_real_exports_have_their_known_faults(selvedge, test_data):
    (apron,) = check(selvedge, test_data / "data/exports/blender_apron.obj")["cloths"]
    known = {"non_manifold_edges": 6, "zero_area_triangles": 32, "coincident_vertices": 32}
    assert fault_counts(apron).items() >= known.items() and apron["border_edges"] == 160

    shirt, body = (str(test_data / f"data/makehuman/{name}.obj") for name in ("tshirt", "body"))
    scene = {
        "cloths": [{"mesh": shirt, "units": "dm"}],
        "obstacles": [{"mesh": body, "units": "dm"}],
    }
    report = check(selvedge, selvedge.scene_file(scene))
    # 152 edges pass through a triangle, and 8 more meet one at its side, where x = 0.
    assert report["crossings"]["with_obstacles"] == report["crossings"]["count"] == 160
    assert report["crossings"]["untangled"] and not report["crossings"]["stop_a_run"]
    assert report["obstacles"][0]["likelier_units"] is None
