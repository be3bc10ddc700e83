"""Jobs that serve viewers until they are told to stop."""

import signal
from contextlib import contextmanager

from harness import BUILD, PROGRAM, launcher, small_scene
from sandbox import wait_for
from viewer_client import TICKET

VIEWER = BUILD / "bin" / "selvedge-view"


def endless_scene(side=12, **changes):
    """A sheet that flaps in the wind for longer than any test."""
    cloth = {"sheet": {"size": [1, 1], "vertices": [side, side]}}
    cloth["pins"] = [{"vertices": [0, side - 1]}]
    scene = small_scene(duration=20000, fps=1, cloths=[cloth], wind={"velocity": [1, 0, 4]})
    return {**scene, "solver": {"newton_iterations": 1}, **changes}


@contextmanager
def serving(selvedge, scene, directory, *flags, ranks=1, **options):
    words = ["run", selvedge.scene_file(scene), "-o", directory, "--threads", 1, "--serve", 0]
    with selvedge.start([*launcher(ranks), PROGRAM, *words, *flags], **options) as job:
        wait_for(lambda: (directory / TICKET).exists() or job.poll() is not None)
        assert job.poll() is None, job.stderr.read()
        yield job


def stop(job):
    """As Slurm does before a requeue. Returns the job's log."""
    job.send_signal(signal.SIGUSR1)
    log, errors = job.communicate(timeout=120)
    assert job.returncode == 75, errors
    return log
