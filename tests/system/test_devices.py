"""The implicit solver on a device, and the choice of one. CUDA's cases need a GPU."""

import shutil
import signal
from pathlib import Path

import pytest
from harness import BUILD, PROGRAM, assert_no_crossing, assert_one_message, small_scene
from run_files import RunFiles
from sandbox import wait_for
from specimens import (
    LIFT,
    confetti,
    eventful_scene,
    fan,
    hang,
    irregular,
    largest_distance,
    saved,
    scene_of,
    sheet,
)

on_each_device = pytest.mark.parametrize("device", ["opencl", "cuda"], indirect=True)
TIGHT = {"tolerance": 1e-8, "newton_iterations": 1}
NO_GPU = {"CUDA_VISIBLE_DEVICES": "", "OCL_ICD_VENDORS": "/nonexistent"}


def iterations(run):
    return run.summary()["cg_iterations"] / run.summary()["linear_solves"]


def both(selvedge, scene, device, **options):
    return (selvedge.run(scene, "--device", name, **options) for name in ("cpu", device))


@on_each_device
@pytest.mark.parametrize(
    ("preconditioner", "side", "ranks"),
    [("multilevel", 50, 1), ("multilevel", 84, 3), ("jacobi", 16, 1), ("jacobi", 10, 3)],
)
def test_a_hang_agrees_with_the_cpu(selvedge, device, preconditioner, side, ranks):
    solver = {**TIGHT, "preconditioner": preconditioner}
    scene = scene_of(hang(side), duration=0.02, fps=50, solver=solver)
    cpu, offloaded = both(selvedge, scene, device, ranks=ranks)
    assert offloaded.summary()["device"] == device
    assert offloaded.positions()[:, 1].min() < -0.002
    assert largest_distance(offloaded.frames(), cpu.frames()) < 1e-7
    assert 0.7 < iterations(offloaded) / iterations(cpu) < 1.3


@on_each_device
def test_every_term_of_a_step_agrees_with_the_cpu(selvedge, device):
    material = {"damping": 0.002, "bend": 1e-3, "poisson": 0.3, "stretch": [900, 400]}
    pins = [{"vertices": [0, 1, 12], "until": 0.02}, {"vertices": [11], "motion": LIFT}]
    bent = saved(selvedge.folder, irregular(12, 12), material=material, pins=pins)
    sprung = hang(9, model="springs", material={"damping": 0.001}, velocity=[0, 1, 0])
    solver = {"tolerance": 1e-8, "newton_tolerance": 1e-5}
    air = {"wind": {"velocity": [1, 2, 3]}, "drag": 0.5}
    scene = scene_of(bent, sprung, duration=0.04, solver=solver, **air)
    cpu, offloaded = both(selvedge, scene, device, ranks=2, threads=2)
    assert largest_distance(offloaded.frames(), cpu.frames()) < 1e-7
    for name in ("kinetic_energy", "elastic_energy", "gravitational_energy", "newton_iterations"):
        assert offloaded.steps()[name] == pytest.approx(cpu.steps()[name], rel=1e-4)


@on_each_device
@pytest.mark.parametrize("shape", [confetti, fan])
def test_awkward_meshes_agree_with_the_cpu(selvedge, device, shape):
    mesh, held = shape()
    cloth = saved(selvedge.folder, mesh, pins=[{"vertices": held}])
    cpu, offloaded = both(selvedge, scene_of(cloth, duration=0.02, fps=50, solver=TIGHT), device)
    assert largest_distance(offloaded.frames(), cpu.frames()) < 1e-6


@on_each_device
def test_ranks_without_vertices_and_another_krylov_method(selvedge, device):
    scene = scene_of(hang(2), duration=0.01, fps=100, solver=TIGHT)
    cpu, offloaded = both(selvedge, scene, device, ranks=5, petsc=["-ksp_type", "fgmres"])
    assert largest_distance(offloaded.frames(), cpu.frames()) < 1e-7


@on_each_device
@pytest.mark.parametrize(("response", "ranks"), [("implicit", 2), ("impulse", 1)])
def test_layers_on_a_ball_agree_with_the_cpu_and_never_cross(selvedge, device, response, ranks):
    side = 50 if response == "implicit" else 12  # the larger has links on a coarse level too
    lower = sheet(side, side, translate=[0, 0.255, 0], velocity=[0, -0.2, 0])
    upper = sheet(side, side, translate=[0, 0.2585, 0], rotate=[0, 20, 0], velocity=[0, -0.3, 0])
    ball = {"sphere": {"center": [0, 0, 0], "radius": 0.25}}
    contact = {"response": response, "thickness": 0.003}
    scene = scene_of(lower, upper, duration=0.01, fps=200, obstacles=[ball], contact=contact)
    scene["solver"] = {"tolerance": 1e-8}
    cpu, offloaded = both(selvedge, scene, device, ranks=ranks)
    assert offloaded.summary()["most_contacts"] > 100
    assert_no_crossing(offloaded)
    # After the first step, rounding decides between contacts that the symmetry makes equal.
    assert largest_distance(offloaded.positions(1), cpu.positions(1)) < 1e-9
    assert iterations(offloaded) < 2 * iterations(cpu)


@on_each_device
def test_a_resumed_run_has_the_same_bits(selvedge, device):
    scene = eventful_scene(selvedge.folder)
    whole = selvedge.run(scene, "--device", device)
    selvedge.run({**scene, "duration": 0.04}, "--device", device, output="parts")
    parts = selvedge.run(scene, "--device", device, "--resume", output="parts")
    assert parts.summary()["resumes"] == 1
    assert parts.frames().tobytes() == whole.frames().tobytes()


@on_each_device
def test_the_bytes_of_an_iteration_follow_the_ghosts(selvedge, device):
    """Strips of one width have the same ghosts at any length, and the same coarsest levels."""

    def traffic(width, length, ranks):
        cloth = sheet(width, length, (width / 50, length / 50), pins=[{"vertices": [0, width - 1]}])
        scene = scene_of(cloth, duration=0.005, fps=200, solver=TIGHT)
        summary = selvedge.run(scene, "--device", device, ranks=ranks).summary()
        solving, stepping = (
            summary["device_use"][part]["bytes"] for part in ("solving", "stepping")
        )
        return solving / summary["cg_iterations"], stepping - solving

    short, long = traffic(64, 128, 2), traffic(64, 512, 2)
    alone, wide = traffic(64, 512, 1), traffic(128, 256, 2)
    one_vector = 24 * 64 * 512 / 2
    assert long[0] < 1.3 * short[0]  # for four times the subdomain
    assert alone[0] < 0.5 * long[0] and long[0] < 0.7 * wide[0]
    assert alone[0] < 0.05 * one_vector and alone[1] < 0.5 * one_vector


@on_each_device
def test_a_driver_does_not_swallow_the_signal_to_stop(selvedge, device):
    scene = selvedge.scene_file(small_scene(duration=3000))
    with selvedge.start([PROGRAM, "run", scene, "-o", "out", "--device", device]) as process:
        wait_for(lambda: len(RunFiles(selvedge.folder / "out").frame_paths()) > 2)
        process.send_signal(signal.SIGUSR1)
        assert process.wait(60) == 75


@on_each_device
def test_a_study_runs_on_the_device(selvedge, device):
    words = ["--strong", "--ranks", 1, "--repeats", 1, "--device", device, "-o", "study"]
    assert selvedge.command("scale", selvedge.scene_file(small_scene()), *words).returncode == 0
    assert RunFiles(selvedge.folder / "study" / "runs" / "1x1-1").summary()["device"] == device


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("name", "solver", "ranks", "reason"),
    [
        ("cuda", {}, 3, "cuda: "),
        ("opencl", {}, 1, "opencl: "),
        ("glsl", {}, 1, "only with solver.integrator set to verlet"),
        ("cuda", {"preconditioner": "petsc"}, 1, "multilevel or jacobi"),
    ],
)
def test_a_device_that_cannot_be_used_is_refused(selvedge, name, solver, ranks, reason):
    run = selvedge.attempt(small_scene(solver=solver), "--device", name, ranks=ranks, env=NO_GPU)
    assert_one_message(run.result, 2, f"cannot use --device {name}", reason, "--device cpu")
    assert not run.directory.exists()


@pytest.mark.sanitize
def test_auto_falls_back_to_the_cpu_and_says_so(selvedge):
    run = selvedge.run(small_scene(), "--device", "auto", ranks=2, env=NO_GPU)
    assert run.summary()["device"] == "cpu" and "device_use" not in run.summary()
    assert run.result.stderr.count("--device auto uses the CPU; cuda: ") == 1


def test_a_job_for_cuda_asks_for_gpus_once(selvedge):
    words = ["submit", selvedge.scene_file(small_scene()), "-o", "out", "--dry-run", "--device"]
    assert "#SBATCH --gpus-per-task=1" in selvedge.command(*words, "cuda").stdout
    assert "--gpus" not in selvedge.command(*words, "cuda", "--gres=gpu:2").stdout
    assert_one_message(selvedge.command(*words, "glsl"), 2, "set to verlet")


def test_the_cuda_driver_finds_every_function_in_the_toolkits_stub(selvedge):
    nvcc = shutil.which("nvcc")
    stubs = [*Path(nvcc).resolve().parents[1].glob("lib64/stubs/libcuda.so")] if nvcc else []
    if not stubs or not (BUILD / "kernels" / "cycle.cuda").exists():
        pytest.skip("needs a build with CUDA, and the toolkit's stub library")
    (selvedge.folder / "libcuda.so.1").symlink_to(stubs[0])
    env = {"LD_LIBRARY_PATH": str(selvedge.folder)}
    run = selvedge.attempt(small_scene(), "--device", "cuda", env=env)
    assert_one_message(run.result, 2, "the NVIDIA driver reported", "(34)")  # a stub library
