"""Time Blender's cloth modifier on a square sheet of 1 m. Run it in Blender, or with bpy.

Only the updates of the frames are timed. The last line printed is RESULT and some JSON.
"""

import argparse
import json
import sys
import time
from typing import Any

import bpy


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, required=True, help="vertices per side")
    parser.add_argument("--frames", type=int, required=True)
    parser.add_argument("--fps", type=int, required=True)
    parser.add_argument("--steps-per-frame", type=int, required=True)
    parser.add_argument("--radius", type=float, help="of a ball; without one, two corners are held")
    parser.add_argument("--height", type=float, default=0, help="of the sheet above the origin")
    parser.add_argument("--thickness", type=float, help="the distance of collisions")
    return parser.parse_args(sys.argv[sys.argv.index("--") + 1 :])


def add_sheet(n: int, height: float) -> Any:
    points = [(i / (n - 1) - 0.5, j / (n - 1) - 0.5, height) for j in range(n) for i in range(n)]
    cells = [j * n + i for j in range(n - 1) for i in range(n - 1)]
    faces = [face for a in cells for face in ((a, a + 1, a + n + 1), (a, a + n + 1, a + n))]
    mesh = bpy.data.meshes.new("sheet")
    mesh.from_pydata(points, [], faces)
    mesh.update()
    sheet = bpy.data.objects.new("sheet", mesh)
    bpy.context.scene.collection.objects.link(sheet)
    return sheet


def build_scene(args: argparse.Namespace) -> Any:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene = bpy.context.scene
    scene.render.fps = args.fps
    scene.gravity = (0, 0, -9.81)
    scene.frame_start, scene.frame_end = 1, args.frames + 1

    sheet = add_sheet(args.size, args.height)
    cloth = sheet.modifiers.new("cloth", "CLOTH")  # its default material is like cotton
    cloth.point_cache.frame_end = args.frames + 1
    cloth.settings.quality = args.steps_per_frame
    collisions = cloth.collision_settings
    collisions.use_collision = collisions.use_self_collision = args.radius is not None
    if args.radius is None:
        pins = sheet.vertex_groups.new(name="pins")
        pins.add([args.size * (args.size - 1), args.size**2 - 1], 1.0, "REPLACE")
        cloth.settings.vertex_group_mass = pins.name
    else:
        bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=4, radius=args.radius)
        ball = bpy.context.object
        ball.modifiers.new("collision", "COLLISION")
        ball.collision.thickness_outer = args.thickness
        collisions.distance_min = collisions.self_distance_min = args.thickness
    return sheet


def last_shape(sheet: Any) -> dict[str, Any]:
    mesh = sheet.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return {
        "positions": [tuple(vertex.co) for vertex in mesh.vertices],
        "triangles": [tuple(face.vertices) for face in mesh.polygons],
    }


def main() -> None:
    args = parse_arguments()
    sheet = build_scene(args)
    bpy.context.scene.frame_set(1)  # builds the springs, and takes no step
    seconds = []
    for frame in range(args.frames):
        start = time.perf_counter()
        bpy.context.scene.frame_set(frame + 2)
        seconds.append(time.perf_counter() - start)
    result = {"version": bpy.app.version_string, "frame_seconds": seconds, **last_shape(sheet)}
    print("RESULT", json.dumps(result), flush=True)


if __name__ == "__main__":
    main()
