#include "contact/obstacles.h"

static void pose_at(const SvScene *scene, double time, SvTransform *poses) {
    for (int k = 0; k < scene->obstacle_count; k++)
        poses[k] = sv_motion_at(&scene->obstacles[k].motion, time);
}

static SvObstacleState initial_state(const SvScene *scene, SvScenery *scenery) {
    const SvMesh *mesh = &scenery->mesh;
    SvObstacleState state = {
        sv_arena_copy(&scenery->arena, mesh->positions, (size_t)mesh->vertex_count, sizeof(SvVec3)),
        SV_NEW(&scenery->arena, SvTransform, scene->obstacle_count)};
    pose_at(scene, 0, state.poses);
    return state;
}

SvStatus sv_obstacles_create(MPI_Comm comm, const SvScene *scene, SvObstacles *obstacles,
                             SvError *error) {
    *obstacles = (SvObstacles){.scene = scene};
    SV_TRY(sv_agree(comm, sv_scenery_build(scene, &obstacles->scenery, error), error));
    obstacles->start = initial_state(scene, &obstacles->scenery);
    obstacles->end = initial_state(scene, &obstacles->scenery);
    return SV_OK;
}

void sv_obstacles_destroy(SvObstacles *obstacles) {
    sv_arena_free(&obstacles->scenery.arena);
}

SvStatus sv_obstacles_aim(MPI_Comm comm, SvObstacles *obstacles, double time, SvError *error) {
    pose_at(obstacles->scene, time, obstacles->end.poses);
    if (!obstacles->scenery.moves)
        return SV_OK;
    return sv_agree(
        comm, sv_scenery_positions(&obstacles->scenery, time, obstacles->end.positions, error),
        error);
}

void sv_obstacles_arrive(SvObstacles *obstacles) {
    SvObstacleState spare = obstacles->start;
    obstacles->start = obstacles->end;
    obstacles->end = spare;
}
