"""The public API, from C."""

import meshio
import numpy as np
import pytest
from harness import BUILD, launcher, small_scene
from run_files import RunFiles

CLIENTS = BUILD / "tests" / "system"

pytestmark = pytest.mark.sanitize


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_manuals_example_agrees_with_the_program(selvedge, ranks):
    scene = selvedge.scene_file(small_scene(duration=0.2, solver={"tolerance": 1e-10}))
    command = [*launcher(ranks), CLIENTS / "api_example", scene]
    result = selvedge.execute(command, env={"OMP_NUM_THREADS": "1"})
    assert result.returncode == 0, result.stderr
    printed = [float(word) for word in result.stdout.split()]
    assert printed == pytest.approx(selvedge.run(scene).positions()[-1], abs=1e-5)


def test_the_manuals_example_reports_a_failure(selvedge):
    result = selvedge.execute([CLIENTS / "api_example", "absent.yaml"])
    assert result.returncode == 2
    assert "absent.yaml" in result.stderr


def run_guest(selvedge, env):
    command = [*launcher(3), CLIENTS / "api_guest", selvedge.scene_file(small_scene())]
    result = selvedge.execute(command, env=env)
    assert result.returncode == 0, result.stderr
    return result.stdout, RunFiles(selvedge.folder / "even"), RunFiles(selvedge.folder / "odd")


def test_two_runs_share_a_hosts_mpi(selvedge):
    _, even, odd = run_guest(selvedge, {})
    assert (even.summary()["ranks"], odd.summary()["ranks"]) == (2, 1)
    assert even.positions()[:, 1].min() < -0.05
    assert np.allclose(odd.positions(), odd.positions(0))


def test_a_hosts_decimal_comma_stays_out_of_the_files(selvedge):
    definition = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    (selvedge.folder / "comma.txt").write_text(definition)
    selvedge.execute(["localedef", "--force", "-i", "./comma.txt", "./comma"])
    if not (selvedge.folder / "comma" / "LC_NUMERIC").exists():
        pytest.skip("localedef cannot make a locale here")
    env = {"LOCPATH": str(selvedge.folder), "LC_ALL": "", "LANG": "C", "LC_NUMERIC": "comma"}
    printed, even, _ = run_guest(selvedge, env)
    assert printed == "0,5\n"
    assert even.summary()["time"] == even.steps()["time"][-1] == even.scene()["duration"] == 0.12
    with meshio.xdmf.TimeSeriesReader(even.directory / "run.xdmf") as reader:
        reader.read_points_cells()
        assert reader.read_data(3)[0] == 0.12
