"""Time per vertex of hang.yaml from small sheets to large. Run it as ./dev bench sizes."""

import argparse
import subprocess
from pathlib import Path

from contenders import CONTENDERS, STEP, case_of
from pinning import positive, processor_name
from race import Standing, race

Results = dict[int, dict[str, Standing]]  # by vertices per side, and contender
REAL_TIME = 1000 * STEP  # ms per step

PLOT = """
set terminal svg size 720,420 font "sans-serif,13" background "white" noenhanced
set title "A hanging sheet"
set xlabel "vertices"
set ylabel "milliseconds per step of {step:g} ms"
set logscale xy
set format x "%.0s%c"
set autoscale xfix
set offsets graph 0.03, graph 0.03, 0, 0
set grid linecolor "#cccccc"
set key top left Left reverse
plot {curves}, {step} with lines dashtype 2 linecolor "black" title "real time"
"""


def plot(results: Results, path: Path) -> None:
    series: dict[str, list[str]] = {}
    for side, standings in results.items():
        for standing in standings.values():
            series.setdefault(standing.fastest.name, []).append(f"{side**2} {standing.least}\n")
    style = "with linespoints linewidth 2 pointtype 7 pointsize 0.6"
    curves = ", ".join(f"'-' {style} title '{name}'" for name in series)
    data = "".join("".join(points) + "e\n" for points in series.values())
    script = PLOT.format(curves=curves, step=REAL_TIME) + data
    path.write_bytes(subprocess.check_output(["gnuplot"], input=script.encode()))


def report_real_time(results: Results, contender: str) -> None:
    keeping_up = [side for side, row in results.items() if row[contender].median <= REAL_TIME]
    name = next(iter(results.values()))[contender].fastest.name
    largest = f"{max(keeping_up)} x {max(keeping_up)}" if keeping_up else "none"
    print(f"{name}: the largest of these whose median run is in real time is {largest}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench sizes", description=__doc__)
    parser.add_argument("--sizes", type=positive, nargs="+", default=[32, 64, 128, 256, 316, 1000])
    parser.add_argument("--rounds", type=positive, default=1, help="runs of each contender")
    parser.add_argument("--only", nargs="+", choices=CONTENDERS, default=["selvedge", "threads"])
    parser.add_argument("--plot", type=Path, metavar="FILE.svg")
    args = parser.parse_args()
    print(f"{processor_name()}; one core unless stated; rounds: {args.rounds}")
    print(
        f"{'vertices':>10}  {'':26}{'least ms':>10}{'median':>10}{'us/vertex':>11}{'CG/solve':>10}"
    )
    results: Results = {}
    for side in args.sizes:
        results[side] = race(case_of("hang", side), args.only, args.rounds)
        for row in results[side].values():
            iterations = row.fastest.iterations
            print(
                f"{side**2:>10,}  {row.fastest.name:26}{row.least:10.2f}{row.median:10.2f}"
                f"{1000 * row.least / side**2:11.3f}"
                + (f"{iterations:10.1f}" if iterations else ""),
                flush=True,
            )
    for contender in results[args.sizes[0]]:
        report_real_time(results, contender)
    if args.plot:
        plot(results, args.plot)


if __name__ == "__main__":
    main()
