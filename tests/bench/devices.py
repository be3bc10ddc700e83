"""Time jobs/scenes/hang.yaml on the CPU and on whichever devices this machine has.

Run it as ./dev bench devices. `implicit` repeats the comparison of Sims (2009), and `verlet` that
of Fratarcangeli's chapter. A device's time includes its transfers, which are also given apart.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from pinning import PROGRAM, ROOT, processor_name, run_pinned, usable_cores
from run_files import RunFiles

SIZES = {"implicit": [20, 40, 60, 128, 256], "verlet": [32, 64, 128, 256]}
DEVICES = {"implicit": ["opencl", "cuda"], "verlet": ["opencl", "glsl", "cuda"]}


def command(folder: str, integrator: str, side: int, device: str, duration: float) -> list[str]:
    words = [str(PROGRAM), "run", str(ROOT / "jobs" / "scenes" / "hang.yaml"), "-o", folder]
    words += ["--overwrite", f"--device={device}", f"--set=solver.integrator={integrator}"]
    return [*words, f"--set=duration={duration}", f"--set=cloths.0.sheet.vertices=[{side},{side}]"]


def is_present(folder: str, integrator: str, device: str) -> bool:
    """The trial also fills the driver's cache of compiled kernels."""
    words = command(folder, integrator, 64, device, 0.04)
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stderr.strip())
        return False
    print(f"{device}: {RunFiles(Path(folder)).summary()['device_use']['name']}")
    return True


def print_row(side: int, name: str, summary: Any, first: Any) -> None:
    steps, seconds = summary["steps"], summary["seconds"]["stepping"]
    inner = (summary["cg_iterations"] + summary["substeps"]) / steps
    row = f"{side:>6}^2  {name:<12}{1000 * seconds / steps:10.2f}"
    row += f"{first['seconds']['stepping'] / seconds:10.2f}{inner:13.1f}"
    if use := summary.get("device_use", {}).get("stepping"):
        row += f"{1000 * use['transfer_seconds'] / steps:13.2f}{use['bytes'] / steps:12.0f}"
        row += f"{use['launches'] / steps:10.0f}"
    print(row, flush=True)


def compare(folder: str, integrator: str, sizes: list[int], duration: float) -> None:
    cores = len(usable_cores())
    print(f"\n{integrator}; cpu: {processor_name()}")
    contenders = [("1 thread", "cpu", 1)]
    contenders += [(f"{cores} threads", "cpu", cores)] if cores > 1 else []
    contenders += [(d, d, 1) for d in DEVICES[integrator] if is_present(folder, integrator, d)]
    inner = "CG" if integrator == "implicit" else "substeps"
    print(f"vertices  per step:{'ms':>13}  speed-up{inner:>13}  transfer ms       bytes  launches")
    for side in sizes:
        first = None
        for name, device, threads in contenders:
            words = [*command(folder, integrator, side, device, duration), f"--threads={threads}"]
            run_pinned(words, threads if device == "cpu" else cores, threads)
            summary = RunFiles(Path(folder)).summary()
            first = first or summary
            print_row(side, name, summary, first)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench devices", description=__doc__)
    parser.add_argument("--only", choices=SIZES)
    parser.add_argument("--sizes", type=int, nargs="+", help=f"per side; by default {SIZES}")
    parser.add_argument("--frames", type=int, default=2, help="of 8 steps each")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for integrator in [args.only] if args.only else SIZES:
            compare(folder, integrator, args.sizes or SIZES[integrator], args.frames / 25)


if __name__ == "__main__":
    main()
