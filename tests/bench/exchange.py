"""Check that Blender and usd-core read what selvedge writes, and that selvedge reads Blender.

    python3 tests/bench/exchange.py RUN

RUN is a run whose first cloth is an OBJ file. It needs `blender` and the package usd-core. The
script starts Blender on itself.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

TOLERANCE = 1e-6  # of the cloth's size; a few roundings to single precision


def play_in_blender(original: str, folder: Path) -> None:
    """Plays the cache on the original mesh, and saves it in every format that selvedge reads."""
    import bpy

    bpy.ops.wm.read_factory_settings(use_empty=True)
    # Blender's newer importer drops unused vertices and splits objects; this one need not.
    bpy.ops.import_scene.obj(filepath=original, split_mode="OFF")
    cloth = bpy.context.view_layer.objects.active = bpy.context.scene.objects[0]
    modifier = cloth.modifiers.new("cache", "MESH_CACHE")
    modifier.cache_format, modifier.filepath = "PC2", str(folder / "cloth.pc2")
    frames = []
    for frame in range(int(np.fromfile(folder / "cloth.pc2", "<i4", 8)[7])):
        bpy.context.scene.frame_set(frame)
        mesh = cloth.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
        frames.append([vertex.co[:] for vertex in mesh.vertices])
    np.save(folder / "played.npy", frames)
    for text in (True, False):
        bpy.ops.export_mesh.ply(filepath=str(folder / f"blender{text}.ply"), use_ascii=text)
        bpy.ops.export_mesh.stl(filepath=str(folder / f"blender{text}.stl"), ascii=text)
    bpy.ops.preferences.addon_enable(module="io_shape_mdd")
    path = str(folder / "blender.mdd")
    bpy.ops.export_shape.mdd(filepath=path, frame_start=1, frame_end=len(frames) - 1)


def selvedge(program: Path, *words: object) -> str:
    command = [str(word) for word in (program, *words)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def compare(name: str, found: Any, expected: Any) -> None:
    error = np.abs(found - expected).max() / np.abs(expected).max()
    print(f"{name}: {len(found)} frames of {len(found[0])} vertices, relative error {error:.1e}")
    assert error < TOLERANCE


def unplace(points: Any, cloth: Any) -> Any:
    """From the scene's space into that of the cloth's file."""
    from scipy.spatial.transform import Rotation

    metres = {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254}[cloth["units"]]
    turn = Rotation.from_euler("xyz", cloth["rotate"], degrees=True).as_matrix()
    points = (points - cloth["translate"]) @ turn / (metres * cloth["scale"])
    return points[..., [0, 2, 1]] * [1, -1, 1] if cloth["up"] == "z" else points


def check_blender(program: Path, run: Any, folder: Path) -> None:
    cloth = run.scene()["cloths"][0]
    flags = ["--cloth", cloth["name"], "--input-mesh", "--input-space", "--quiet"]
    selvedge(program, "export", run.directory, "-o", folder / "cloth.pc2", *flags)
    command = ["blender", "-b", "--python-exit-code", "1", "-P", __file__, "--", cloth["mesh"]]
    subprocess.run([*command, str(folder)], check=True, stdout=subprocess.DEVNULL)
    played = np.load(folder / "played.npy")
    compare("PC2 in Blender", played, unplace(run.frames()[:, : played.shape[1]], cloth))

    def triangles(path: object) -> Any:
        return json.loads(selvedge(program, "check", path, "--json"))["triangles"]

    assert {triangles(path) for path in folder.glob("blender*.[ps]??")} == {
        triangles(cloth["mesh"])
    }
    body = {"mesh": cloth["mesh"], "animation": {"file": "blender.mdd"}}
    scene = {"duration": 0.04, "cloths": [{"sheet": {"vertices": [2, 2]}}], "obstacles": [body]}
    (folder / "mdd.json").write_text(json.dumps({**scene, "contact": {"response": "none"}}))
    selvedge(program, "run", folder / "mdd.json", "-o", folder / "mdd", "--quiet")
    moved = np.array([type(run)(folder / "mdd").obstacle_positions(frame) for frame in (0, 1)])
    # Blender writes MDD in its world's axes, where z is up.
    compare("MDD from Blender", moved, played[1:3, :, [0, 2, 1]] * [1, -1, 1])


def check_usd(program: Path, run: Any, folder: Path) -> None:
    from pxr import Usd, UsdGeom  # type: ignore[import-not-found, unused-ignore]

    selvedge(program, "export", run.directory, "-o", folder / "run.usd", "--quiet")
    stage = Usd.Stage.Open(str(folder / "run.usd"))
    assert stage.GetTimeCodesPerSecond() == run.scene()["fps"]
    meshes = [UsdGeom.Mesh(prim) for prim in stage.Traverse() if prim.IsA(UsdGeom.Mesh)]
    for mesh, cloth in zip(meshes, run.scene()["cloths"], strict=True):
        corners, sizes = mesh.GetFaceVertexIndicesAttr().Get(), mesh.GetFaceVertexCountsAttr().Get()
        assert mesh.ValidateTopology(corners, sizes, len(mesh.GetPointsAttr().Get()))[0]
        assert mesh.GetPrim().GetCustomDataByKey("name") == cloth["name"]
        assert UsdGeom.Subset.ValidateFamily(mesh, "face", "groups")[0] or not (
            UsdGeom.Subset.GetAllGeomSubsets(mesh)
        )
        uvs = UsdGeom.PrimvarsAPI(mesh).GetPrimvar("st")
        assert not uvs or len(uvs.ComputeFlattened()) == len(corners)
    times = range(int(stage.GetEndTimeCode()) + 1)
    frames = [np.vstack([mesh.GetPointsAttr().Get(time) for mesh in meshes]) for time in times]
    compare("USD in usd-core", np.array(frames), run.frames())


def main() -> None:
    root = Path(__file__).resolve().parents[2]
    sys.path.append(str(root / "tests" / "tools"))
    from run_files import RunFiles

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path)
    parser.add_argument("--program", type=Path, default=root / "build" / "bin" / "selvedge")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for check in (check_usd, check_blender):
            check(arguments.program, RunFiles(arguments.run), Path(folder))


if "bpy" in sys.modules:
    play_in_blender(sys.argv[-2], Path(sys.argv[-1]))
else:
    main()
