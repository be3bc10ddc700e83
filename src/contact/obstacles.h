// Where the obstacles are at the start and at the end of a step. Every rank holds them whole.
#ifndef SV_CONTACT_OBSTACLES_H
#define SV_CONTACT_OBSTACLES_H

#include "base/collective.h"
#include "contact/dents.h"
#include "scene/motion.h"

typedef struct SvObstacleState {
    double time;
    SvVec3 *positions;  // per vertex of the scenery, as the cloth meets it
    SvVec3 *posed;      // as animated; the same array unless there are dents
    SvTransform *poses; // per obstacle of the scene
} SvObstacleState;

typedef struct SvObstacles {
    const SvScene *scene;
    SvScenery scenery;
    SvDents *dents; // or NULL
    SvObstacleState start, end;
} SvObstacles;

// Both states are at time 0. Destroy the obstacles even after a failure. Collective.
SvStatus sv_obstacles_create(MPI_Comm comm, const SvScene *scene, SvObstacles *obstacles,
                             SvError *error);
void sv_obstacles_destroy(SvObstacles *obstacles);

// Puts the end state at `time`. Fails if an animation cannot be read. Collective.
SvStatus sv_obstacles_aim(MPI_Comm comm, SvObstacles *obstacles, double time, SvError *error);

// Puts the start state at `time`, with the `dented` positions that it had then, or with no dents if
// that is NULL. Collective.
SvStatus sv_obstacles_restore(MPI_Comm comm, SvObstacles *obstacles, double time,
                              const SvVec3 *dented, SvError *error);

// Makes the end state the start of the next step.
void sv_obstacles_arrive(SvObstacles *obstacles);

#endif
