#include "contact/obstacles.h"

#include <string.h>

static void pose_at(const SvScene *scene, double time, SvTransform *poses) {
    for (int k = 0; k < scene->obstacle_count; k++)
        poses[k] = sv_motion_at(&scene->obstacles[k].motion, time);
}

static SvObstacleState initial_state(SvObstacles *obstacles) {
    SvArena *arena = &obstacles->scenery.arena;
    const SvMesh *mesh = &obstacles->scenery.mesh;
    size_t count = (size_t)mesh->vertex_count;
    SvObstacleState state = {.posed = sv_arena_copy(arena, mesh->positions, count, sizeof(SvVec3)),
                             .poses = SV_NEW(arena, SvTransform, obstacles->scene->obstacle_count)};
    state.positions =
        obstacles->dents ? sv_arena_copy(arena, state.posed, count, sizeof(SvVec3)) : state.posed;
    pose_at(obstacles->scene, 0, state.poses);
    return state;
}

SvStatus sv_obstacles_create(MPI_Comm comm, const SvScene *scene, SvObstacles *obstacles,
                             SvError *error) {
    *obstacles = (SvObstacles){.scene = scene};
    SV_TRY(sv_agree(comm, sv_scenery_build(scene, &obstacles->scenery, error), error));
    obstacles->dents = sv_dents_create(scene, &obstacles->scenery);
    obstacles->start = initial_state(obstacles);
    obstacles->end = initial_state(obstacles);
    return SV_OK;
}

void sv_obstacles_destroy(SvObstacles *obstacles) {
    sv_dents_destroy(obstacles->dents);
    sv_arena_free(&obstacles->scenery.arena);
}

static SvStatus pose(MPI_Comm comm, SvObstacles *obstacles, double time, SvObstacleState *state,
                     SvError *error) {
    state->time = time;
    pose_at(obstacles->scene, time, state->poses);
    if (!obstacles->scenery.moves)
        return SV_OK;
    return sv_agree(comm, sv_scenery_positions(&obstacles->scenery, time, state->posed, error),
                    error);
}

SvStatus sv_obstacles_aim(MPI_Comm comm, SvObstacles *obstacles, double time, SvError *error) {
    SvObstacleState *start = &obstacles->start, *end = &obstacles->end;
    SV_TRY(pose(comm, obstacles, time, end, error));
    if (obstacles->dents)
        sv_dent(obstacles->dents, (SvObstacleShape){start->posed, start->positions},
                (SvObstacleShape){end->posed, end->positions}, time - start->time);
    return SV_OK;
}

SvStatus sv_obstacles_restore(MPI_Comm comm, SvObstacles *obstacles, double time,
                              const SvVec3 *dented, SvError *error) {
    SvObstacleState *start = &obstacles->start;
    SV_TRY(pose(comm, obstacles, time, start, error));
    if (obstacles->dents)
        memcpy(start->positions, dented ? dented : start->posed,
               (size_t)obstacles->scenery.mesh.vertex_count * sizeof(SvVec3));
    return SV_OK;
}

void sv_obstacles_arrive(SvObstacles *obstacles) {
    SvObstacleState spare = obstacles->start;
    obstacles->start = obstacles->end;
    obstacles->end = spare;
}
