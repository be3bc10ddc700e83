"""Set-up time and memory of large sheets. The job is jobs/scenes/hang.yaml.

Run it as ./dev bench large. On more ranks than cores only the memory means anything.
"""

import argparse
import tempfile
from pathlib import Path

from pinning import PROGRAM, ROOT, launcher, processor_name, run_pinned
from run_files import RunFiles

STEP = 0.005


def measure(side: int, ranks: int, steps: int) -> None:
    settings = {
        "cloths.0.sheet.vertices": [side, side],
        "cloths.0.pins": f"[{{vertices: [0, {side - 1}]}}]",
        "duration": steps * STEP,
        "fps": 1 / (steps * STEP),
    }
    with tempfile.TemporaryDirectory() as folder:
        command = [
            *launcher(ranks),
            PROGRAM,
            "run",
            ROOT / "jobs" / "scenes" / "hang.yaml",
            "-o",
            folder,
        ]
        run_pinned([*command, *(f"--set={key}={value}" for key, value in settings.items())], ranks)
        summary = RunFiles(Path(folder)).summary()
    seconds, memory = summary["seconds"], summary["per_rank"]["peak_rss_mib"]
    step = seconds["stepping"] / summary["steps"]
    per_vertex = 2**20 * ranks * memory["mean"] / summary["vertices"]
    print(
        f"{summary['vertices']:>12,}{seconds['setup']:10.1f}{step:8.1f}"
        f"{seconds['setup'] / step:17.2f}{per_vertex:14.0f}{memory['max'] / memory['mean']:17.3f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench large", description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 3163], help="per side")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--steps", type=int, default=5)
    args = parser.parse_args()
    print(f"{processor_name()}; ranks: {args.ranks}, steps: {args.steps}")
    print("    vertices  set-up s  step s  set-up in steps  bytes/vertex  largest / mean rank")
    for side in args.sizes:
        measure(side, args.ranks, args.steps)


if __name__ == "__main__":
    main()
