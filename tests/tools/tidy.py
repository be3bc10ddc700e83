#!/usr/bin/python3
"""Run clang-tidy over a build's sources, each once however often the build compiles it."""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

CONFIGURATION = Path(__file__).resolve().parents[2] / ".clang-tidy"
# The default of 225,000 states per function takes minutes on the geometry's inlined loops.
ANALYZER_BUDGET = ("-Xclang", "-analyzer-config", "-Xclang", "max-nodes=15000")


def is_clean(database: str, source: str) -> bool:
    # Unless it is named, a configuration that does not parse is silently replaced by the default.
    command = ["clang-tidy", "--quiet", f"--config-file={CONFIGURATION}", "-p", database, source]
    command += [f"--extra-arg={word}" for word in ANALYZER_BUDGET]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(result.stdout + result.stderr, end="", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a configured build directory")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    entries = json.loads((args.build / "compile_commands.json").read_text(encoding="utf-8"))
    first = {entry["file"]: entry for entry in reversed(entries)}
    with tempfile.TemporaryDirectory() as database, ThreadPoolExecutor(args.jobs) as pool:
        Path(database, "compile_commands.json").write_text(json.dumps(list(first.values())))
        clean = list(pool.map(lambda source: is_clean(database, source), sorted(first)))
    print(f"clang-tidy: {sum(clean)} of {len(clean)} sources are clean")
    return 0 if all(clean) else 1


if __name__ == "__main__":
    sys.exit(main())
