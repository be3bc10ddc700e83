// Where the obstacles are at the start and at the end of a step. Every rank holds them whole.
#ifndef SV_CONTACT_OBSTACLES_H
#define SV_CONTACT_OBSTACLES_H

#include "base/collective.h"
#include "scene/motion.h"
#include "scene/scenery.h"

typedef struct SvObstacleState {
    SvVec3 *positions;  // per vertex of the scenery
    SvTransform *poses; // per obstacle of the scene
} SvObstacleState;

typedef struct SvObstacles {
    const SvScene *scene;
    SvScenery scenery;
    SvObstacleState start, end;
} SvObstacles;

// Both states are at time 0. Destroy the obstacles even after a failure. Collective.
SvStatus sv_obstacles_create(MPI_Comm comm, const SvScene *scene, SvObstacles *obstacles,
                             SvError *error);
void sv_obstacles_destroy(SvObstacles *obstacles);

// Puts the end state at `time`. Fails if an animation cannot be read. Collective.
SvStatus sv_obstacles_aim(MPI_Comm comm, SvObstacles *obstacles, double time, SvError *error);

// Makes the end state the start of the next step.
void sv_obstacles_arrive(SvObstacles *obstacles);

#endif
