"""Time the parsers on ordinary and awkward files of two sizes, to show that they take linear time.

Prints the processor seconds per 100 MB, less the program's start. Each mesh is asked for a group
that it lacks, so the program ends once the file is read.
"""

import argparse
import math
import resource
import struct
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

TRIANGLE = b"v 0 0 0\nv 1 0 0\nv 0 1 0\n"
STAR = "".join(
    f"v {(2 + k % 2) * math.cos(k / 163):.5f} {(2 + k % 2) * math.sin(k / 163):.5f} 0\n"
    for k in range(1024)
).encode()


def fill(size: int, piece: bytes) -> bytes:
    return piece * (size // len(piece))


def ply(size: int, kind: str, point: bytes, face: bytes) -> bytes:
    count = size // (len(point) + 2 * len(face))
    header = f"ply\nformat {kind} 1.0\nelement vertex {count}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {2 * count}\nproperty list uchar int vertex_indices\nend_header\n"
    return header.encode() + point * count + face * (2 * count)


def stl(size: int) -> bytes:
    facets = (struct.pack("<12x9f2x", k, 0, 0, k + 1, 0, 0, k, 1, 0) for k in range(size // 50))
    return struct.pack("<80xI", size // 50) + b"".join(facets)


def obj(size: int) -> bytes:
    return fill(size, b"v 0.123456 -1.234567 2.345678\nvt 0.25 0.75\n" * 3 + b"f 1/1 2/2 3/3\n" * 6)


def pattern(size: int) -> bytes:
    """One panel with ever more edges."""
    edges = fill(size // 16, b'{"endpoints": [0, 1]}, {"endpoints": [1, 0]}, ')[:-2]
    panel = b'{"vertices": [[0, 0], [1, 0]], "edges": [' + edges + b"]}"
    return b'{"pattern": {"panels": {"a": ' + panel + b"}}}"


FACET = b"facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\n"
FILES: dict[str, Callable[[int], bytes]] = {
    "plain.obj": obj,
    "utf16.obj": lambda size: obj(size // 2).decode().encode("utf-16"),
    "one-line.obj": lambda size: TRIANGLE + b"f 1 2 3\nv 1 1 " + fill(size, b"0"),
    "continued.obj": lambda size: TRIANGLE + b"f 1 2 " + fill(size, b"\\\n") + b"3\n",
    "bad-uvs.obj": lambda size: TRIANGLE + fill(size, b"vt 0,5\nf 1/9 2 3\n"),
    "long-name.obj": lambda size: (
        TRIANGLE + b"g " + fill(size // 2, b"a ") + fill(size // 2, b"\nusemtl m\nf 1 2 3")
    ),
    "concave.obj": lambda size: (
        STAR + fill(size // 16, ("f " + " ".join(map(str, range(1, 1025))) + "\n").encode())
    ),
    "text.ply": lambda size: ply(size, "ascii", b"0.123456 -1.234567 2.345678\n", b"3 0 1 2\n"),
    "binary.ply": lambda size: ply(
        size, "binary_little_endian", bytes(12), struct.pack("<B3i", 3, 0, 1, 2)
    ),
    "plain.off": lambda size: (
        f"OFF 3 {size // 8} 0\n".encode() + TRIANGLE.replace(b"v", b"") + fill(size, b"3 0 1 2\n")
    ),
    "text.stl": lambda size: b"solid\n" + fill(size, FACET) + b"endsolid\n",
    "binary.stl": stl,
    "edges.pattern": pattern,
    "pins.yaml": lambda size: (
        b"cloths: [{mesh: absent, pins: [{vertices: [" + fill(size // 16, b"12345, ") + b"0]}]}]"
    ),
    "anchors.yaml": lambda size: b"".join(b"- &a%d 1\n" % k for k in range(size // 192)),
}


def seconds(program: Path, path: Path, content: bytes) -> float:
    path.write_bytes(content)
    if path.suffix != ".yaml":
        cloth = "pattern: {}" if path.suffix == ".pattern" else "mesh: {}, group: absent"
        path.with_suffix(".json").write_text(f"cloths: [{{{cloth.format(path.name)}}}]")
        path = path.with_suffix(".json")
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([program, "check", path], capture_output=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    built = Path(__file__).resolve().parents[2] / "build" / "bin" / "selvedge"
    parser.add_argument("--program", type=Path, default=built)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 40], help="in MB")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        start = min(seconds(arguments.program, Path(folder, "x.obj"), TRIANGLE) for _ in range(3))
        for name, make in FILES.items():
            print(f"{name:14}", end="")
            for size in arguments.sizes:
                content = make(size * 10**6)
                spent = seconds(arguments.program, Path(folder, name), content) - start
                print(f"{len(content) / 1e6:8.1f} MB:{spent / len(content) * 1e8:7.1f}", end="")
            print(flush=True)


if __name__ == "__main__":
    main()
