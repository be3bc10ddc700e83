"""Time Selvedge beside its plain PETSc path and Blender's cloth. Run it as ./dev bench.

Every contender takes steps of the same size over the same simulated time. Only stepping is timed.
In scenes with contact, crossings are the edges that pierce the cloth in the last frame.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from inspect_run import crossings, edges_of
from run_files import Floats, Indices, RunFiles

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("SELVEDGE_BUILD", ROOT / "build")) / "bin" / "selvedge"
DEFAULT_SIZES = {"hang": 256, "sphere": 128}
FPS, STEPS_PER_FRAME = 25, 8
CONTENDERS = ("selvedge", "ranks", "threads", "petsc", "blender")


@dataclass(frozen=True)
class Case:
    path: Path
    scene: Any
    size: int
    frames: int


@dataclass(frozen=True)
class Measurement:
    name: str
    seconds: float
    steps: int
    iterations: float | None  # of CG, per solve
    crossings: int | None


def usable_cores() -> list[int]:
    """One hardware thread of each core that this process may use."""
    cores = {}
    for cpu in sorted(os.sched_getaffinity(0), reverse=True):
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores[siblings.read_text() if siblings.exists() else str(cpu)] = cpu
    return sorted(cores.values())


def processor_name() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, os.uname().machine)


def run_pinned(command: Sequence[object], cores: int, threads: int = 1) -> str:
    words = ["taskset", "-c", ",".join(map(str, usable_cores()[:cores])), *map(str, command)]
    environment = {
        **os.environ,
        "OMP_NUM_THREADS": str(threads),  # Blender's cloth ignores its -t
        "OPENBLAS_NUM_THREADS": "1",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }
    result = subprocess.run(words, env=environment, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        sys.exit(f"{' '.join(words)}\nended with status {result.returncode}:\n{result.stderr}")
    return result.stdout


def self_crossings(case: Case, points: Floats, triangles: Indices) -> int | None:
    if case.scene["contact"].get("response") == "none":
        return None
    return crossings(points[edges_of(triangles)], points[triangles])


def time_selvedge(
    case: Case, name: str, ranks: int = 1, threads: int = 1, extra: Sequence[str] = ()
) -> Measurement:
    launcher = ["mpirun", "-n", ranks, "--bind-to", "none", "--oversubscribe"] if ranks > 1 else []
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher, PROGRAM, "run", case.path, "-o", folder, "--threads", threads]
        command += ["--set", f"cloths.0.sheet.vertices=[{case.size},{case.size}]"]
        command += ["--set", f"duration={case.frames / FPS}", "--set", f"fps={FPS}"]
        command += ["--set", f"step={1 / (FPS * STEPS_PER_FRAME)}"]
        command += ["--set", "output.precision=double", *extra]
        run_pinned(command, ranks * threads, threads)
        run = RunFiles(Path(folder))
        summary, crossed = run.summary(), self_crossings(case, run.positions(), run.triangles())
    iterations = summary["cg_iterations"] / max(summary["linear_solves"], 1)
    return Measurement(name, summary["seconds"]["stepping"], summary["steps"], iterations, crossed)


def time_blender(case: Case) -> Measurement:
    command: list[object] = ["blender", "-b", "--factory-startup", "-t", 1, "--python-exit-code", 1]
    command += ["--python", Path(__file__).with_name("blender_cloth.py"), "--"]
    command += ["--size", case.size, "--frames", case.frames, "--fps", FPS]
    command += ["--steps-per-frame", STEPS_PER_FRAME]
    if case.scene.get("obstacles"):
        command += ["--radius", case.scene["obstacles"][0]["sphere"]["radius"]]
        command += ["--height", case.scene["cloths"][0]["translate"][1]]
        command += ["--thickness", case.scene["contact"]["thickness"]]
    result = json.loads(run_pinned(command, 1).partition("RESULT ")[2].splitlines()[0])
    crossed = self_crossings(case, np.array(result["positions"]), np.array(result["triangles"]))
    steps = case.frames * STEPS_PER_FRAME
    return Measurement(f"Blender {result['version']}", result["seconds"], steps, None, crossed)


def measure(contender: str, case: Case) -> Measurement:
    if contender == "blender":
        return time_blender(case)
    if contender == "petsc":
        plain = ["--set", "solver.preconditioner=petsc", "--", "-pc_type", "pbjacobi"]
        return time_selvedge(case, "Selvedge, PETSc pbjacobi", extra=plain)
    if contender == "ranks":
        return time_selvedge(case, "Selvedge, 2 ranks", ranks=2)
    if contender == "threads":
        return time_selvedge(case, "Selvedge, 2 threads", threads=2)
    return time_selvedge(case, "Selvedge")


def print_row(*cells: object) -> None:
    print("{:26}{:>10}{:>7}{:>10}{:>10}{:>11}{:>12}".format(*cells), flush=True)


def report(case: Case, contenders: Sequence[str]) -> None:
    print(f"{case.path.stem}, {case.size} x {case.size} vertices, {case.frames} frames")
    print(f"{processor_name()}; one core unless stated\n")
    print_row("", "seconds", "steps", "ms/step", "CG/solve", "crossings", "time ratio")
    first = None
    for contender in contenders:
        if contender in ("ranks", "threads") and len(usable_cores()) < 2:
            print(f"(2 {contender} left out: there is one core)")
            continue
        row = measure(contender, case)
        first = first or row
        iterations = "" if row.iterations is None else f"{row.iterations:.1f}"
        times = f"{row.seconds:.3f}", row.steps, f"{1000 * row.seconds / row.steps:.2f}"
        crossed = "" if row.crossings is None else row.crossings
        print_row(row.name, *times, iterations, crossed, f"{row.seconds / first.seconds:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("case", nargs="?", choices=DEFAULT_SIZES, default="hang")
    parser.add_argument("--size", type=int, help=f"vertices per side; by default {DEFAULT_SIZES}")
    parser.add_argument("--frames", type=int, help="by default the whole scene")
    parser.add_argument("--only", nargs="+", choices=CONTENDERS, default=CONTENDERS)
    args = parser.parse_args()
    path = ROOT / "jobs" / "scenes" / f"{args.case}.yaml"
    scene = yaml.safe_load(path.read_text(encoding="utf-8"))
    size = DEFAULT_SIZES[args.case] if args.size is None else args.size
    frames = round(scene["duration"] * FPS) if args.frames is None else args.frames
    if size < 2 or frames < 1:
        parser.error("--size must be at least 2, and --frames at least 1")
    report(Case(path, scene, size, frames), args.only)


if __name__ == "__main__":
    main()
