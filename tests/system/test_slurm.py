"""Jobs on a real Slurm. SELVEDGE_LONG_TESTS adds those that wait for its own clocks."""

import os
import time

import numpy as np
import pytest
from harness import LONG, PROGRAM, ROOT, assert_one_message, small_scene
from run_files import RunFiles
from sandbox import LoginNode, started_cluster, wait_for

AWKWARD = """it's a "run" $HOME `id` 100%j #é"""
ENDLESS = small_scene(duration=3000)
EXAMPLES = sorted((ROOT / "jobs" / "slurm").iterdir())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started_cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.fixture
def login(tmp_path, cluster):
    node = LoginNode(tmp_path, cluster)
    yield node
    node.slurm("scancel", "--me")


def submit(login, scene, output, *flags):
    return int(login.slurm(PROGRAM, "submit", scene, "-o", output, "--quiet", *flags).stdout)


def start_on_two_nodes(login, scene, output, launcher, *flags):
    job = submit(login, scene, output, "-N2", "-n2", "--launcher", launcher, *flags)
    run = RunFiles(login.folder / output)
    wait_for(lambda: len(run.frame_paths()) > 2)
    return job, run


def finish_after_requeue(login, job, run, scene):
    """The job reads its scene again, which now ends two frames on."""
    wait_for(lambda: login.job(job)["JobState"] == "PENDING", pause=0.2)
    assert run.summary()["status"] == "stopped"
    shorter = small_scene(duration=(run.summary()["frames"] + 1) / 25)
    login.scene_file(shorter).rename(scene)
    ending = login.await_end(job)
    assert (ending["JobState"], ending["Restarts"]) == ("COMPLETED", "1")
    summary = run.summary()
    assert [summary[key] for key in ("status", "resumes", "nodes")] == ["finished", 1, 2]
    return shorter


@pytest.mark.parametrize(
    ("launcher", "output", "flags"),
    [("srun", AWKWARD, ["--overwrite"]), ("mpirun", AWKWARD + "\\n", [])],
    ids=["srun", "mpirun"],
)
def test_a_signalled_job_requeues_itself_and_finishes(login, launcher, output, flags):
    scene = login.scene_file(ENDLESS).rename(login.folder / f"{AWKWARD}.yaml")
    name = ["--set", f"cloths.0.name=|-\r\n  {AWKWARD}"]
    job, run = start_on_two_nodes(login, scene, output, launcher, *flags, *name)
    assert login.slurm("squeue", "-h", "-j", job, "-o", "%j").stdout == output + "\n"
    login.slurm("scancel", "--batch", "--signal=USR1", job)
    shorter = finish_after_requeue(login, job, run, scene)
    assert np.array_equal(run.frames(), login.run(shorter, ranks=2).frames())
    assert run.scene()["cloths"][0]["name"] == AWKWARD
    log = (run.directory / "job.log").read_text()
    assert "stopped by SIGUSR1" in log and "resuming after step" in log


@LONG
@pytest.mark.parametrize(
    ("launcher", "warning", "cause"),
    [("mpirun", "B:USR1@40", "SIGUSR1"), ("srun", "B:CONT@1", "the wall-time limit")],
    ids=["warned", "unwarned"],
)
def test_a_job_requeues_itself_before_its_limit(login, launcher, warning, cause):
    scene = login.scene_file(ENDLESS)
    job, run = start_on_two_nodes(login, scene, "out", launcher, "--time=1", f"--signal={warning}")
    finish_after_requeue(login, job, run, scene)
    assert f"stopped by {cause}" in (run.directory / "job.log").read_text()


@pytest.mark.parametrize("launcher", ["srun", pytest.param("mpirun", marks=LONG)])
def test_a_cancelled_job_leaves_a_checkpoint_and_stays_cancelled(login, launcher):
    job, run = start_on_two_nodes(login, login.scene_file(ENDLESS), "out", launcher)
    login.slurm("scancel", job)
    ending = login.await_end(job)
    assert (ending["JobState"], ending["Restarts"]) == ("CANCELLED", "0")
    if launcher == "srun":  # Slurm also ends mpirun's daemons, which may take the ranks with them
        assert "stopped by SIGTERM" in run.summary()["message"]
    assert list((run.directory / "checkpoint").glob("*.h5"))


@LONG
@pytest.mark.parametrize("launcher", ["srun", "mpirun"])
def test_a_killed_rank_ends_the_job(login, launcher):
    job, _ = start_on_two_nodes(login, login.scene_file(ENDLESS), "out", launcher)
    ranks = login.slurm("pgrep", "--exact", "selvedge").stdout.split()  # only the cluster's show
    login.slurm("sh", "-c", f"kill -KILL {ranks[-1]}")
    ending = login.await_end(job, timeout=60)
    assert (ending["JobState"], ending["Restarts"]) == ("FAILED", "0")


def test_the_examples_requeue_as_submit_does(selvedge):
    scene = selvedge.scene_file(small_scene())
    scripts = [path.read_text() for path in EXAMPLES]
    scripts.append(selvedge.command("submit", scene, "-o", "out", "--dry-run").stdout)
    endings = {script[script.index("# Slurm warns") :] for script in scripts}
    assert len(scripts) == 4 and len(endings) == 1


@pytest.mark.parametrize(
    ("name", "launcher", "shape"),
    [
        ("hybrid", "srun", [2, 2]),
        pytest.param("hybrid", "mpirun", [2, 2], marks=LONG),
        pytest.param("mpi", "srun", [2, 1], marks=LONG),
        pytest.param("mpi", "mpirun", [2, 1], marks=LONG),
        pytest.param("gpu", "srun", [2, 2], marks=LONG),
    ],
)
def test_the_examples_run(login, name, launcher, shape):
    script = login.folder / "example.sbatch"
    text = (ROOT / "jobs" / "slurm" / f"{name}.sbatch").read_text()
    script.write_text(text.replace("#SBATCH --gpus-per-task=1\n", ""))
    variables = ["env", f"SELVEDGE={PROGRAM}", f"LAUNCHER={launcher}"]
    words = [script, login.scene_file(small_scene()), AWKWARD, "--set", "duration=0.04"]
    job = login.slurm(*variables, "sbatch", "--parsable", "-n2", f"-c{shape[1]}", *words).stdout
    assert login.await_end(int(job))["JobState"] == "COMPLETED"
    summary = RunFiles(login.folder / AWKWARD).summary()
    assert [summary[key] for key in ("ranks", "threads", "frames")] == [*shape, 2]


def test_options_reach_sbatch_and_a_directory_takes_one_job(login):
    scene = login.scene_file(small_scene())
    flags = [
        "-A",
        "silk",
        "--partition",
        "main",
        "--time",
        "1-2",
        "-c2",
        "--comment=a 'b'",
        "--hold",
    ]
    job = submit(login, scene, "out", *flags)
    shown = login.slurm("squeue", "-h", "-j", job, "-o", "%a %P %l %c %k %T").stdout
    assert shown == "silk main 1-02:00:00 2 a 'b' PENDING\n"
    again = login.command("submit", scene, "-o", "./out/", "--resume")
    assert_one_message(again, 2, f"job {job} is already queued")


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        (["--partition", "nowhere"], "nvalid partition"),
        (["--overwite"], "--overwite"),
        (["--gres", "gpu:1"], "with ="),
        (["--nodes", "two"], "positive whole number"),
        (["--launcher", "ssh"], "srun or mpirun"),
        (["--account", "a\nb"], "line break"),
        (["--max-walltime", "soon"], "positive time"),
        (["--set", "fsp=1"], "fsp"),
        (["--set", "obstacles=[{mesh: gone.obj}]"], "gone.obj"),
    ],
)
def test_a_bad_job_is_refused_and_leaves_nothing(login, flags, phrase):
    scene = login.scene_file(small_scene())
    assert_one_message(login.command("submit", scene, "-o", "a/b", *flags), 2, phrase)
    assert os.listdir(login.folder) == [scene.name]
    assert not login.slurm("squeue", "-h", "-t", "PENDING,RUNNING").stdout


def test_submit_keeps_an_earlier_run_and_a_users_script(selvedge):
    scene = selvedge.scene_file(small_scene())
    nowhere = {"env": {"PATH": str(selvedge.folder)}}
    selvedge.run(scene, output="out")
    assert_one_message(selvedge.command("submit", scene, "-o", "out", **nowhere), 2, "--resume")
    resume = ["submit", scene, "-o", "out", "--resume"]
    assert_one_message(selvedge.command(*resume, **nowhere), 2, "sbatch is not on", "--dry-run")
    (selvedge.folder / "out" / "job.sbatch").write_text("mine")
    assert_one_message(selvedge.command(*resume, **nowhere), 2, "did not write it")
    assert (selvedge.folder / "out" / "job.sbatch").read_text() == "mine"


def test_tasks_that_mpi_has_not_joined_are_refused(login):
    words = [PROGRAM, "run", login.scene_file(small_scene()), "-o", "out"]
    result = login.execute(["srun", "--mpi=none", "-n2", *words])
    assert result.returncode == 2
    assert result.stderr.count("2 separate one-rank jobs") == 1
    assert not (login.folder / "out").exists()
    login.slurm("srun", "--mpi=none", "-n1", *words)


def test_another_mpis_launcher_is_refused(selvedge):
    run = selvedge.attempt(small_scene(), env={"PMI_RANK": "0", "PMI_SIZE": "4"})
    assert_one_message(run.result, 2, "4 separate one-rank jobs")


def test_the_jobs_end_time_is_heeded_without_squeue(selvedge):
    job = {"SLURM_JOB_ID": "7", "SLURM_JOB_END_TIME": str(int(time.time())), "PATH": "/none"}
    assert_one_message(selvedge.attempt(ENDLESS, env=job).result, 75, "wall-time limit")


def test_a_job_in_time_slices_finishes(login):
    job = submit(login, login.scene_file(small_scene()), "out", "-N2", "-n2", "--time-slices", 2)
    assert login.await_end(job)["JobState"] == "COMPLETED"
    assert RunFiles(login.folder / "out").summary()["time_slices"]["count"] == 2
