import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture
def selvedge(tmp_path):
    """Runs the program in a directory of the test's own."""
    from harness import Selvedge

    return Selvedge(tmp_path)


@pytest.fixture(scope="session")
def test_data():
    """The folder of third-party meshes and acceptance scenes."""
    if not os.environ.get("SELVEDGE_TEST_DATA"):
        pytest.skip("SELVEDGE_TEST_DATA is not set")
    return Path(os.environ["SELVEDGE_TEST_DATA"]).resolve()


@pytest.fixture
def mock_ssh(tmp_path):
    """The environment in which `ssh` is the mock."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "ssh").symlink_to(Path(__file__).parents[1] / "tools" / "mock_ssh.py")
    return {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}", "MOCK_SSH_LOG": f"{tmp_path}/ssh.log"}
