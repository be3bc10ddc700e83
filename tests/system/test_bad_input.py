"""Bad input ends with status 2 and one message, and leaves nothing behind."""

import pytest
from harness import assert_one_message, small_scene

pytestmark = [pytest.mark.sanitize, pytest.mark.parametrize("ranks", [1, 3])]

SHEET = "duration: 0.04\ncloths:\n  - sheet: {size: [1, 1], vertices: [4, 4]}\n"
CASES = {
    "unknown key": (SHEET + "gravty: [0, 0, 0]\n", [".yaml:4", "gravty", "gravity"]),
    "torn scene": (SHEET[:-8], [".yaml:"]),
    "missing mesh": ("duration: 1\ncloths: [{mesh: absent.obj}]", ["absent.obj", "No such file"]),
    "torn mesh": ("duration: 1\ncloths: [{mesh: torn.obj}]", ["torn.obj:4"]),
    "negative density": (SHEET + "    material: {density: -1}\n", [".yaml:4", "density"]),
    "pin out of range": (SHEET + "    pins: [{vertices: [16]}]\n", [".yaml:4", "16"]),
    "absurd size": (SHEET.replace("[4, 4]", "[1000000, 1000000]"), ["vertices"]),
    "absurd refinement": (SHEET + "    refine: 15\n", ["refine"]),
}


@pytest.mark.parametrize("case", CASES)
def test_a_bad_scene_is_refused(selvedge, ranks, case):
    scene, phrases = CASES[case]
    (selvedge.folder / "torn.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2")
    run = selvedge.attempt(scene, output="new/parents/out", ranks=ranks)
    assert_one_message(run.result, 2, *phrases)
    assert run.result.stdout == ""
    assert not (selvedge.folder / "new").exists()


def test_a_missing_scene_is_refused(selvedge, ranks):
    run = selvedge.attempt(selvedge.folder / "absent.yaml", ranks=ranks)
    assert_one_message(run.result, 2, "absent.yaml", "No such file")
    assert not run.directory.exists()


# Root ignores permission bits, so these are unwritable in other ways.
@pytest.mark.parametrize("output", ["file", "file/out", "/proc"])
def test_an_unwritable_directory_is_refused_before_the_meshes_are_read(selvedge, ranks, output):
    (selvedge.folder / "file").write_text("mine")
    run = selvedge.attempt(small_scene(cloths=[{"mesh": "file"}]), output=output, ranks=ranks)
    assert_one_message(run.result, 2, "cannot write to the directory", output)
    assert (selvedge.folder / "file").read_text() == "mine"
