"""Repair, rest shapes, threads and materials of cloths that come from files."""

import json

import numpy as np
import pytest
from harness import assert_no_crossing, assert_one_message
from specimens import (
    DENSITY,
    GRAVITY,
    grid_points,
    irregular,
    largest_distance,
    saved,
    scene_of,
    triangulated,
)

EXACT = {"tolerance": 1e-10, "newton_iterations": 1}
SETTLING = {"duration": 2, "fps": 5, "step": 0.1, "drag": 5}


def textured(folder, mesh, uvs, groups=None, **keys):
    """`uvs` is per vertex, and `groups` per triangle."""
    path = folder / f"textured{len(list(folder.glob('*.obj')))}.obj"
    lines = ["v {:.17g} {:.17g} {:.17g}".format(*point) for point in mesh[0]]
    lines += ["vt {:.17g} {:.17g}".format(*uv) for uv in uvs]
    for k, triangle in enumerate(mesh[1] + 1):
        lines += [f"usemtl {groups[k]}"] if groups is not None else []
        lines.append("f " + " ".join(f"{i}/{i}" for i in triangle))
    path.write_text("\n".join(lines) + "\n")
    return {"mesh": str(path), **keys}


def split_into_panels(mesh):
    """Each quarter gets vertices of its own. Also returns the original of each vertex."""
    points, triangles = mesh
    centres = points[triangles].mean(axis=1)
    quarter = 2 * (centres[:, 0] > 0) + (centres[:, 2] > 0)
    corners = (quarter[:, None] * len(points) + triangles).ravel()
    used, renumbered = np.unique(corners, return_inverse=True)
    return (points[used % len(points)], renumbered.reshape(-1, 3)), used % len(points)


@pytest.mark.sanitize
@pytest.mark.parametrize(("ranks", "refine"), [(1, 0), (3, 1)])
def test_split_panels_move_as_the_whole_cloth_does(selvedge, tmp_path, ranks, refine):
    whole = irregular(9, 9)
    panels, original = split_into_panels(whole)
    copy = np.flatnonzero(original == 4)[-1]  # pinned only through its weld
    assert np.sum(original == 4) == 2

    def run(mesh, pinned, **keys):
        cloth = saved(tmp_path, mesh, pins=[{"vertices": [int(pinned)]}], refine=refine, **keys)
        return selvedge.run(scene_of(cloth, solver=EXACT), ranks=ranks)

    expected, welded = run(whole, 4).positions()[original], run(panels, copy)
    assert f"welded {len(original) - 81} vertices" in welded.result.stderr
    assert largest_distance(welded.positions()[: len(original)], expected) < 1e-6
    apart = run(panels, copy, weld=False)
    assert largest_distance(apart.positions()[: len(original)], expected) > 0.03

    result = selvedge.command("export", welded.directory, "-o", "last.obj", "--frames=-1", "-q")
    assert (result.returncode, result.stderr) == (0, "")
    faces = (tmp_path / "last.obj").read_text().count("\nf ")
    assert faces == len(whole[1]) * 4**refine


def test_faulty_faces_cost_no_iterations(selvedge, tmp_path):
    points, triangles = clean = irregular(21, 21)
    random = np.random.default_rng(2)
    chosen = random.choice(len(triangles), 80, replace=False)
    thin = 10 ** random.uniform(-8, -2.5, 80)
    along = np.where(np.arange(80) % 2, thin, 0.4)
    weights = np.column_stack([1 - along - thin, along, thin])
    added = np.einsum("tk,tkx->tx", weights, points[triangles[chosen]])
    new = len(points) + np.arange(80)[:, None]
    thirds = [np.where(np.arange(3) == k, new, triangles[chosen]) for k in range(3)]
    kept = np.delete(triangles, chosen, axis=0)
    spoiled = (
        np.vstack([points, added]),
        np.vstack([kept[::2, ::-1], kept[1::2], kept[:9], *thirds]),
    )
    runs = [
        selvedge.run(scene_of(saved(tmp_path, mesh, pins=[{"vertices": [0, 20]}]), contact={}))
        for mesh in (clean, spoiled)
    ]
    assert_one_message(runs[1].result, 0, "repaired", "9 duplicate", "slivers", "turned over")
    before, after = (run.summary() for run in runs)
    assert after["retries"] == 0 and after["cg_iterations"] < 1.5 * before["cg_iterations"]
    assert largest_distance(runs[1].positions()[: len(points)], runs[0].positions()) < 0.01


def rolled(points):
    """Round a third of a cylinder, and a tenth shorter."""
    angle = 2 * points[:, 0]
    return np.column_stack([np.sin(angle) / 2, np.cos(angle) / 2, 0.9 * points[:, 2]])


@pytest.mark.parametrize(
    ("rest", "model", "ranks"),
    [
        pytest.param("uv", "fem", 2, marks=pytest.mark.sanitize),
        ("mesh", "fem", 1),
        ("mesh", "springs", 1),
    ],
)
def test_cloth_returns_to_its_rest_shape(selvedge, tmp_path, rest, model, ranks):
    points, triangles = irregular(7, 7)
    flat = saved(tmp_path, (points, triangles))["mesh"]
    keys = {"rest": "uv", "uv_scale": 0.01} if rest == "uv" else {"rest": flat}
    cloth = textured(tmp_path, (rolled(points), triangles), 100 * points[:, ::2], **keys)
    cloth.update(model=model, refine=1, material={"bend": 1}, rotate=[10, 20, 30])
    run = selvedge.run(scene_of(cloth, gravity=[0, 0, 0], **SETTLING), ranks=ranks)
    spans = [np.linalg.norm(x[:49, None] - x[:49], axis=2) for x in (run.positions(), points)]
    errors = np.abs(spans[0] - spans[1])
    if model == "springs":  # which have no stiffness left when they are nearly flat
        errors = errors[triangles, np.roll(triangles, 1, axis=1)] / 5
    assert errors.max() < 1e-3


def test_a_curved_rest_mesh_curls_flat_cloth(selvedge, tmp_path):
    points, triangles = irregular(7, 7)
    rest = saved(tmp_path, (rolled(points), triangles))["mesh"]
    cloth = saved(tmp_path, (points, triangles), rest=rest, material={"bend": 1})
    end = selvedge.run(scene_of(cloth, gravity=[0, 0, 0], **SETTLING)).positions()
    spans = [np.linalg.norm(x[:, None] - x, axis=2) for x in (end, rolled(points))]
    assert np.abs(spans[0] - spans[1]).max() < 1e-3


@pytest.mark.parametrize(("per_metre", "size"), [(1.03, 1.03), (1030, 1.03), (0.6, 1)])
def test_uvs_in_a_unit_of_length_are_kept_and_others_scaled(selvedge, tmp_path, per_metre, size):
    mesh = irregular(5, 5)
    cloth = textured(tmp_path, mesh, per_metre * mesh[0][:, ::2], rest="uv")
    run = selvedge.run(scene_of(cloth, gravity=[0, 0, 0], **SETTLING))
    assert np.ptp(run.positions(), axis=0) == pytest.approx([size, 0, size], abs=1e-3)
    assert ("no unit of length" in run.result.stderr) == (size == 1)


def lengthening(selvedge, cloth, points):
    """Of a strip 1 m long that hangs along x."""
    cloth = {**cloth, "pins": [{"box": [[-1, -1, -1], [-0.5, 1, 1]]}]}
    frames = selvedge.run(scene_of(cloth, gravity=[GRAVITY, 0, 0], **SETTLING), ranks=2).frames()
    return (frames[-1] - frames[0])[np.flatnonzero(points[:, 0] == 0.5), 0].mean()


@pytest.mark.parametrize(("warp", "stretch"), [("u", 600), ("v", 1500), ("level", 1500)])
def test_the_warp_follows_the_uvs(selvedge, tmp_path, warp, stretch):
    mesh = irregular(21, 5, (1, 0.2))
    cloth = textured(
        tmp_path, mesh, mesh[0][:, [2, 0]], warp=warp, material={"stretch": [1500, 600]}
    )
    expected = DENSITY * GRAVITY / (2 * stretch)
    assert lengthening(selvedge, cloth, mesh[0]) == pytest.approx(expected, rel=0.01)


@pytest.mark.sanitize
def test_groups_have_their_own_materials(selvedge, tmp_path):
    points, triangles = mesh = triangulated(grid_points(21, 3, (1, 0.1)))
    groups = np.where(points[triangles].mean(axis=1)[:, 0] > 0, "lower half", "upper")
    heavy = {"group": "lower half", "material": {"density": 0.6, "stretch": 300}}
    cloth = textured(tmp_path, mesh, points[:, ::2], groups, materials=[heavy], refine=1)
    expected = GRAVITY * ((0.6 / 4 + DENSITY / 8) / 1000 + 0.6 / 8 / 300)
    assert lengthening(selvedge, cloth, points) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "phrase"),
    [
        ({"rest": "uv"}, "has no texture coordinates"),
        ({"rest": "uvs"}, "rest must be shape, uv or a mesh file"),
        ({"rest": "line.obj"}, "has 3 vertices"),
        ({"mesh": "line.obj"}, "has any area"),
        ({"materials": [{"group": "cuff", "material": "silk"}]}, "named 'cuff'"),
        ({"stitches": [{"vertices": [0], "to": [9]}]}, "vertex 9 is out of range"),
        ({"stitches": [{"vertices": [0], "to": [1], "cloth": "back"}]}, "no cloth has that name"),
    ],
)
def test_a_bad_garment_is_refused(selvedge, tmp_path, keys, phrase):
    (tmp_path / "line.obj").write_text("v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n")
    run = selvedge.attempt(scene_of({**saved(tmp_path, irregular(3, 3)), **keys}))
    assert_one_message(run.result, 2, ".yaml:", phrase)


def test_a_preset_takes_changes(selvedge):
    scene = scene_of({"sheet": {"vertices": [2, 2]}, "material": "Denim"}, duration=0)
    material = selvedge.run(scene, overrides={"cloths.0.material.shear": 7}).scene()["cloths"][0]
    assert (material["material"]["density"], material["material"]["shear"]) == (0.4, 7)


def drape(selvedge, material, *flags):
    words = ["drape", material, "-o", "test", "--overwrite", "--json", "--threads=1", *flags]
    result = selvedge.command(*words)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


@pytest.mark.sanitize
def test_the_drape_test_measures_the_shadow(selvedge):
    assert drape(selvedge, "{bend: 1}", "--edge=20")["drape_coefficient"] > 99.9
    # Cloth that shrinks freely hangs straight down.
    limp = "{bend: 1.0e-9, shear: 0.001, stretch: 0.5}"
    assert drape(selvedge, limp, "--edge=15")["drape_coefficient"] < 20
    assert_one_message(selvedge.command("drape", "tweed", "-o", "new"), 2, "one of cotton")
    assert not (selvedge.folder / "new").exists()


def test_cotton_drapes_as_cotton_does(selvedge):
    """Gan, Ly and Steven (1991) measured 68.4%."""
    assert drape(selvedge, "cotton")["drape_coefficient"] == pytest.approx(68.4, abs=3)


@pytest.mark.parametrize("name", ["blender_apron", "makehuman_female_elegantsuit01"])
def test_real_exports_start_clean_and_hang(selvedge, test_data, name):
    path = test_data / "data" / "exports" / f"{name}.obj"
    (mesh,) = json.loads(selvedge.command("check", path, "--json").stdout)["cloths"]
    scale = 1 / mesh["size"][1]
    top = {"box": [[-9, scale * mesh["bounds"][1][1] - 0.05, -9], [9, 9, 9]]}
    cloth = {"mesh": str(path), "scale": scale, "pins": [top]}
    assert_no_crossing(selvedge.run(scene_of(cloth, contact={}, duration=0.04)))
