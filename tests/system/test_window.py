"""selvedge-view in a window, under Xvfb, with real key and mouse events."""

import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from harness import small_scene
from PIL import Image
from sandbox import LoginNode, started_cluster, wait_for
from serving import VIEWER, endless_scene
from viewer_client import TICKET

pytestmark = pytest.mark.skipif(
    not (VIEWER.exists() and shutil.which("Xvfb") and shutil.which("xdotool")),
    reason="needs the viewer, Xvfb and xdotool",
)

WIDTH, HEIGHT = 400, 300


@contextmanager
def display(machine):
    screen = ["-screen", 0, f"{WIDTH}x{HEIGHT}x24"]
    with machine.start(
        ["Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-noreset", *screen]
    ) as server:
        yield {"DISPLAY": f":{int(server.stdout.readline())}"}


class Window:
    def __init__(self, machine, screen, process):
        self.machine, self.screen, self.process = machine, screen, process

    def xdotool(self, *words):
        return self.machine.execute(["xdotool", *words], env=self.screen).stdout

    def await_title(self, pattern):
        def matches():
            assert self.process.poll() is None, self.process.stderr.read()
            return re.search(
                pattern, self.xdotool("search", "--name", "Selvedge$", "getwindowname")
            )

        wait_for(matches, pause=0.1)

    def press(self, *keys):
        self.xdotool("key", *keys)

    def drag(self, start, end, button=1):
        self.xdotool("mousemove", *start, "mousedown", button, "mousemove", *end, "mouseup", button)

    def screenshot(self):
        self.press("s")
        name = self.process.stdout.readline().removeprefix("saved ").strip()
        return np.asarray(Image.open(self.machine.folder / name)).astype(int)

    def leave(self):
        self.press("q")
        assert self.process.wait(60) == 0


@contextmanager
def opened(machine, screen, *words):
    with machine.start([VIEWER, "--size", f"{WIDTH}x{HEIGHT}", *words], env=screen) as process:
        window = Window(machine, screen, process)
        window.xdotool("mousemove", WIDTH // 2, HEIGHT // 2)
        yield window


def is_coloured(image):
    return np.ptp(image, axis=2) > 50


def test_playing_stepping_scrubbing_panning_and_zooming(selvedge):
    run = selvedge.run(small_scene(duration=0.8))
    with (
        display(selvedge) as screen,
        opened(selvedge, screen, run.directory, "--frame", 5) as window,
    ):
        window.await_title("Frame 5 of 20")
        window.press("Right", "Right", "Left", "shift+Right")
        window.await_title("Frame 16 of")
        window.drag((WIDTH - 30, HEIGHT - 20), (WIDTH // 2, HEIGHT - 20))
        window.await_title("Frame 10 of")
        window.press("o")
        framed = window.screenshot()
        window.xdotool("click", "--repeat", 4, "--delay", 1, 5)
        far = is_coloured(window.screenshot())
        assert 0 < far.sum() < 0.5 * is_coloured(framed).sum()
        window.drag((100, 100), (150, 100), button=3)
        moved = is_coloured(window.screenshot())
        assert np.nonzero(moved)[1].mean() - np.nonzero(far)[1].mean() == pytest.approx(50, abs=8)
        window.press("f")
        assert np.array_equal(window.screenshot(), framed)
        window.press("w")
        assert window.screenshot().sum() < framed.sum()
        window.press("space")
        window.await_title("Frame 20 of")
        window.leave()


def test_viewers_come_and_go_while_slurm_runs_and_requeues_a_job(tmp_path, mock_ssh):
    """The job listens on its node's loopback, so the viewer tunnels there."""
    with started_cluster(tmp_path) as cluster:
        login, directory = LoginNode(tmp_path, cluster), tmp_path / "out"
        scene = login.scene_file(endless_scene(24))
        submitted = login.command("submit", scene, "-o", directory, "--nodes", 2, "--ntasks", 4)
        assert submitted.returncode == 0, submitted.stderr
        job = int(login.slurm("squeue", "--noheader", "--format=%i").stdout)
        wait_for((directory / TICKET).exists)
        with display(login) as screen:
            screen.update(mock_ssh)
            with opened(login, screen, directory) as window:
                window.await_title("^Live on .*, by fabric")
                window.screenshot()
                window.press("space", "o")
                window.await_title("^Paused on")
                before = is_coloured(window.screenshot())
                window.drag((WIDTH // 2, HEIGHT // 2), (WIDTH // 3, HEIGHT // 2 + 20))
                assert np.mean(is_coloured(window.screenshot()) != before) > 0.02
                window.press("c")
                window.await_title("by rank")
                by_rank = window.screenshot()[:, : WIDTH - 90]
                # Ranks 0 to 3 are blue, yellow, green and purple: four orders of the channels.
                orders = np.argsort(by_rank[is_coloured(by_rank)], axis=1) @ [9, 3, 1]
                assert (np.bincount(orders) > 0.03 * len(orders)).sum() == 4
                window.leave()
            assert login.job(job)["JobState"] == "RUNNING"
            with opened(login, screen, directory, "--colour", "strain") as window:
                window.await_title("^Live on .*, by strain")
                window.screenshot()
                login.slurm("scontrol", "requeue", job)
                window.await_title("^(Waiting|Reconnecting)")
                window.screenshot()
                wait_for(lambda: login.job(job)["JobState"] == "PENDING", pause=0.2)
                login.slurm("scontrol", "update", f"JobId={job}", "StartTime=now")
                window.await_title("^Live on")
                window.leave()
