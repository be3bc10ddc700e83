"""Read a run's directory."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import yaml
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


def read_array(path: Path, name: str) -> NDArray[Any]:
    """The dataset, or an empty 0 x 3 array if the file has none of that name."""
    with h5py.File(path, "r") as file:
        return np.asarray(file[name]) if name in file else np.empty((0, 3))


@dataclass(frozen=True)
class RunFiles:
    """Frames are numbered as a list is: -1 is the last."""

    directory: Path

    def frame_paths(self) -> list[Path]:
        paths = (self.directory / "frames").glob("[0-9]*.h5")
        return sorted(paths, key=lambda path: int(path.stem))

    def frame_path(self, frame: int) -> Path:
        if frame < 0:
            return self.frame_paths()[frame]
        return self.directory / "frames" / f"{frame:06}.h5"

    def positions(self, frame: int = -1) -> Floats:
        return read_array(self.frame_path(frame), "positions").astype(np.float64)

    def frames(self) -> Floats:
        """Frames x vertices x 3."""
        return np.array([self.positions(frame) for frame in range(len(self.frame_paths()))])

    def time(self, frame: int = -1) -> float:
        with h5py.File(self.frame_path(frame), "r") as file:
            return float(file.attrs["time"])

    def triangles(self) -> Indices:
        return read_array(self.directory / "mesh.h5", "triangles").astype(np.int64)

    def owners(self) -> Indices:
        return read_array(self.directory / "owners.h5", "owners").astype(np.int64).ravel()

    def obstacle_triangles(self) -> Indices:
        return read_array(self.directory / "mesh.h5", "obstacle_triangles").astype(np.int64)

    def obstacle_positions(self, frame: int = -1) -> Floats:
        folder = self.directory / "obstacles"
        moved = folder / self.frame_path(frame).name
        path = moved if moved.exists() else folder / "000000.h5"
        return read_array(path, "positions").astype(np.float64)

    def summary(self) -> Any:
        return json.loads((self.directory / "summary.json").read_text(encoding="utf-8"))

    def scene(self) -> Any:
        return yaml.safe_load((self.directory / "scene.yaml").read_text(encoding="utf-8"))

    def steps(self) -> dict[str, Floats]:
        """The columns of steps.csv, by name. A blank is NaN."""
        with (self.directory / "steps.csv").open(newline="", encoding="utf-8") as file:
            names, *rows = csv.reader(file)
        cells = [cell or "nan" for row in rows for cell in row]
        table = np.array(cells, dtype=np.float64).reshape(len(rows), len(names))
        return dict(zip(names, table.T, strict=True))
