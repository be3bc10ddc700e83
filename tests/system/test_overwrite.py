"""Nothing is lost that the user did not ask to replace."""

import time

import numpy as np
import pytest
from harness import PROGRAM, assert_one_message, small_scene
from run_files import RunFiles


def contents(directory):
    return {path: path.is_file() and path.read_bytes() for path in directory.rglob("*")}


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_run_is_left_alone_without_the_flag(selvedge, ranks):
    directory = selvedge.run(small_scene()).directory
    before = contents(directory)
    again = selvedge.attempt(small_scene(), output=directory, ranks=ranks)
    assert_one_message(again.result, 2, "already holds a run", "--overwrite")
    assert contents(directory) == before


@pytest.mark.sanitize
def test_overwriting_removes_the_old_run_and_nothing_else(selvedge):
    directory = selvedge.run(small_scene()).directory
    own = ["notes.txt", "frames/000002.png", "frames/1.h5", "obstacles/body.obj"]
    (directory / "obstacles").mkdir()
    for name in [*own, "frames/000004.h5.part"]:
        (directory / name).write_text(name)
    selvedge.run(small_scene(duration=0.04), "--overwrite", output=directory)
    frames = sorted(path.name for path in (directory / "frames").iterdir())
    assert frames == ["000000.h5", "000001.h5", "000002.png", "1.h5"]
    assert [(directory / name).read_text() for name in own] == own


@pytest.mark.parametrize(
    "options",
    [{"overrides": {"cloths.0.pins.0.vertices": [999]}}, {"petsc": ["-ksp_type", "guess"]}],
)
def test_bad_input_does_not_cost_the_old_run(selvedge, options):
    directory = selvedge.run(small_scene()).directory
    before = contents(directory)
    again = selvedge.attempt(small_scene(), "--overwrite", output=directory, **options)
    assert_one_message(again.result, 2)
    assert contents(directory) == before


@pytest.mark.parametrize(
    "name", ["scene.yaml", "summary.json", "steps.csv", "mesh.h5", "run.xdmf", "frames/000007.h5"]
)
def test_a_users_file_with_one_of_our_names_is_kept(selvedge, name):
    path = selvedge.folder / "mine" / name
    path.parent.mkdir(parents=True)
    path.write_text('{"status": "finished"}')
    before = contents(selvedge.folder / "mine")
    run = selvedge.attempt(small_scene(), "--overwrite", output="mine")
    assert_one_message(run.result, 2, name, "not part of an earlier run")
    assert contents(run.directory) == before


def test_a_users_scene_is_kept_even_inside_a_run(selvedge):
    directory = selvedge.run(small_scene()).directory
    scene = selvedge.scene_file(small_scene()).rename(directory / "scene.yaml")
    before = contents(directory)
    again = selvedge.attempt(scene, "--overwrite", output=directory)
    assert_one_message(again.result, 2, "scene.yaml")
    assert contents(directory) == before


def test_a_run_may_share_a_folder_with_other_files(selvedge):
    scene = selvedge.scene_file(small_scene())
    text = scene.read_text()
    assert len(selvedge.run(scene, output=".").frame_paths()) == 4
    assert scene.read_text() == text


def test_a_run_can_be_repeated_from_its_own_scene(selvedge):
    first = selvedge.run(small_scene(), overrides={"cloths.0.material.density": 0.37})
    frames, scene = first.frames(), first.directory / "scene.yaml"
    text = scene.read_text()
    again = selvedge.run(scene, "--overwrite", output=first.directory)
    assert np.array_equal(again.frames(), frames)
    assert scene.read_text() == text


def test_a_live_run_is_safe_and_a_killed_one_can_be_replaced(selvedge):
    endless = selvedge.scene_file(small_scene(duration=3000))
    files = RunFiles(selvedge.folder / "out")
    with selvedge.start([PROGRAM, "run", endless, "-o", "out", "--threads=1"]) as process:
        while len(files.frame_paths()) < 3:
            assert process.poll() is None
            time.sleep(0.01)
        second = selvedge.attempt(small_scene(), "--overwrite", output="out")
        process.kill()
    assert_one_message(second.result, 2, "another run is writing")
    assert files.summary()["status"] == "running"
    assert np.isfinite(files.frames()).all()
    assert len(selvedge.run(small_scene(), "--overwrite", output="out").frame_paths()) == 4
