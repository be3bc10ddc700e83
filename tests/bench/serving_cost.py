"""What serving viewers costs a job, and what a frame weighs. The job is jobs/scenes/hang.yaml.

The viewer here takes every frame that the job offers, as fast as it can. The job has the first
cores to itself, and the viewer the last.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pinning import PROGRAM, ROOT, processor_name, usable_cores
from run_files import RunFiles
from viewer_client import END, FRAME, TICKET, Client, worst_error

STEP = 0.005
MODES = ("not serving", "no viewer", "one viewer")


@contextmanager
def job(run: RunFiles, args: argparse.Namespace, serves: bool) -> Iterator[None]:
    """Writes the first frame and the last."""
    side, duration = args.size, args.steps * STEP
    settings = {
        "cloths.0.sheet.vertices": [side, side],
        "cloths.0.pins": f"[{{vertices: [0, {side - 1}]}}]",
        "contact.response": "none",
        "solver.newton_iterations": 1,
        "step": STEP,
        "duration": duration,
        "fps": 1 / duration,
        "output.precision": "double",
    }
    cores = ",".join(map(str, args.cores[: args.ranks]))
    command = ["taskset", "-c", cores, "mpirun", "--bind-to", "none", "--oversubscribe", "-n"]
    command += [str(args.ranks), str(PROGRAM), "run", str(ROOT / "jobs" / "scenes" / "hang.yaml")]
    command += ["-o", str(run.directory), "--overwrite", "--quiet", "--threads=1"]
    command += [f"--set={key}={value}" for key, value in settings.items()]
    with subprocess.Popen([*command, *(["--serve=0"] if serves else [])]) as process:
        while serves and not (run.directory / TICKET).exists() and process.poll() is None:
            time.sleep(0.01)
        yield
    assert process.returncode == 0


def watch(run: RunFiles) -> int:
    client, frames = Client.attach(run.directory), 0
    while (kind := client.receive()[0]) != END:
        if kind == FRAME:
            frames += 1
            client.acknowledge()
    client.connection.close()
    return frames


def measure_cost(run: RunFiles, args: argparse.Namespace) -> None:
    totals: dict[str, list[float]] = {mode: [] for mode in MODES}
    shares: dict[str, list[float]] = {mode: [] for mode in MODES}
    frames = 0
    for repeat in range(args.repeats):
        for mode in MODES[repeat % 3 :] + MODES[: repeat % 3]:
            with job(run, args, serves=mode != "not serving"):
                frames += watch(run) if mode == "one viewer" else 0
            seconds = run.summary()["seconds"]
            totals[mode].append(seconds["stepping"] + seconds["output"])
            shares[mode].append(seconds["output"] / totals[mode][-1])
    print("mode          median s  quartiles s    cost   cost inside `output`")
    for mode in MODES:
        low, median, high = statistics.quantiles(totals[mode], n=4)
        cost = statistics.median(
            a / b - 1 for a, b in zip(totals[mode], totals[MODES[0]], strict=True)
        )
        inside = statistics.median(shares[mode]) - statistics.median(shares[MODES[0]])
        print(f"{mode:<12}  {median:8.3f}  {low:.3f}-{high:.3f}  {cost:+7.2%}  {inside:+7.2%}")
    print(f"the viewer got {frames / sum(totals[MODES[2]]):.1f} frames per second")


def weigh_frame(run: RunFiles, args: argparse.Namespace) -> None:
    with job(run, args, serves=True):
        client, frames = Client.attach(run.directory), []
        while frame := client.next_frame():
            frames.append(frame)
            client.acknowledge()
    last, summary = frames[-1], run.summary()
    shown = last.topology.input
    print(f"{len(shown):,} of {summary['vertices']:,} vertices shown, in {len(frames)} frames")
    print(f"{last.size:,} bytes per frame, and {last.topology.size:,} once")
    error = worst_error(last.positions, run.positions()[shown])
    print(
        f"the worst error is {error:.3f} of the stated quantisation; seconds: {summary['seconds']}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench serving", description=__doc__)
    parser.add_argument("what", choices=["cost", "frame"])
    parser.add_argument("--size", type=int, default=256, help="vertices along each side")
    parser.add_argument("--steps", type=int, default=50)
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=9)
    args = parser.parse_args()
    args.cores = usable_cores()
    os.sched_setaffinity(0, args.cores[-1:])
    print(f"{processor_name()}: {args.size}^2 vertices, {args.steps} steps, {args.ranks} ranks")
    with tempfile.TemporaryDirectory() as folder:
        (measure_cost if args.what == "cost" else weigh_frame)(RunFiles(Path(folder)), args)


if __name__ == "__main__":
    main()
