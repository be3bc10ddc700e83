"""What time slices gain, and how their cuts differ from an ordinary run.

Run it as ./dev bench slices. `speed` times a hang beside one core. With more slices than cores it
predicts instead, from each slice's own processor time along the critical path.
"""

import argparse
import tempfile
from pathlib import Path

from inspect_run import inspect
from pinning import PROGRAM, ROOT, launcher, processor_name, run_pinned, usable_cores
from run_files import RunFiles
from seams_in_time import abruptness, curvature_errors, cuts_of


def simulate(folder: Path, scene: str, slices: int, *settings: str) -> RunFiles:
    start = launcher(slices)
    if slices > len(usable_cores()):
        start += ["--mca", "mpi_yield_when_idle", 1]
    command = [*start, PROGRAM, "run", ROOT / "jobs" / "scenes" / f"{scene}.yaml", "-o", folder]
    command += ["--overwrite", f"--time-slices={slices}", "--set=output.precision=double"]
    run_pinned([*command, *(f"--set={setting}" for setting in settings)], slices)
    return RunFiles(folder)


def measure_speed(folder: Path, args: argparse.Namespace) -> None:
    settings = [f"cloths.0.sheet.vertices=[{args.size},{args.size}]", f"duration={args.duration}"]
    alone = simulate(folder, "hang", 1, *settings).summary()["seconds"]["stepping"]
    print(f"{processor_name()}; one core takes {alone:.1f} s")
    print("slices   seconds  speed-up      K  balance  the paper's ideal")
    for count in args.slices:
        summary = simulate(folder, "hang", count, *settings).summary()
        report, predicted = summary["time_slices"], summary["oversubscribed"]
        path = max(sum(part["seconds"].values()) for part in report["slices"])
        seconds = path if predicted else summary["seconds"]["stepping"]
        print(
            f"{count:6}{seconds:10.2f}{alone / seconds:10.2f}{report['ratio']:7.1f}"
            f"{report['balance']:9.2f}{report['ideal_speed_up']:19.2f}" + "  predicted" * predicted,
            flush=True,
        )


def measure_cuts(folder: Path, args: argparse.Namespace) -> None:
    size = f"cloths.0.sheet.vertices=[{args.size},{args.size}]"
    settings = [size, "time_slices.cuts=uniform"]
    serial = simulate(folder / "serial", args.scene, 1, size)
    twin = simulate(folder / "twin", args.scene, 1, size, "solver.tolerance=0.00009")
    raw = simulate(folder / "raw", args.scene, 8, *settings, "time_slices.recovery=0")
    run = simulate(folder / "run", args.scene, 8, *settings)
    cuts = cuts_of(run)
    rows = {"curvature error, upsampled": curvature_errors(raw, serial, cuts)}
    rows["  recovered"] = curvature_errors(run, serial, cuts)
    rows["  of another ordinary run"] = curvature_errors(twin, serial, cuts)
    print(f"{'at frame':30}" + "".join(f"{cut:7}" for cut in cuts) + "   mean")
    for name, errors in rows.items():
        print(f"{name:30}" + "".join(f"{error:7.2f}" for error in [*errors, errors.mean()]))
    for order, name in [(1, "speed"), (2, "acceleration")]:
        ratios = [abruptness(run, cut, order) / abruptness(serial, cut, order) for cut in cuts]
        print(f"{name + ' over the serial':30}" + "".join(f"{ratio:7.2f}" for ratio in ratios))
    jumps = [1000 * part["jump"] for part in run.summary()["time_slices"]["slices"][:-1]]
    print(f"{'jump, mm':30}" + "".join(f"{jump:7.2f}" for jump in jumps))
    print("crossings:", sum(own + body for _, own, body, _ in inspect(run, 1)))


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench slices", description=__doc__)
    parser.add_argument("what", choices=["speed", "cuts"])
    parser.add_argument("--size", type=int, default=129, help="vertices per side")
    parser.add_argument("--duration", type=float, default=8, help="for speed")
    parser.add_argument("--slices", type=int, nargs="+", default=[2], help="for speed")
    parser.add_argument("--scene", choices=["hang", "sphere"], default="hang", help="for cuts")
    parser.add_argument("--keep", type=Path, help="a directory for the runs")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        (measure_speed if args.what == "speed" else measure_cuts)(args.keep or Path(folder), args)


if __name__ == "__main__":
    main()
