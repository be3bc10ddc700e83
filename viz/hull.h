// A few points whose convex hull is nearly that of many: the furthest in each of 26 directions.
#ifndef SV_VIZ_HULL_H
#define SV_VIZ_HULL_H

#include "mesh/mesh.h"

enum { HULL_POINTS = 26 };

// Zero-initialised, it is empty, and its points are at the origin.
typedef struct Hull {
    bool filled;
    SvVec3 points[HULL_POINTS];
} Hull;

typedef struct Ball {
    SvVec3 centre;
    double radius;
} Ball;

void hull_add(Hull *hull, SvVec3 point);

// Leaves out what is not drawn because no triangle uses it, and what is outside `limit`, if given.
void hull_add_mesh(Hull *hull, const SvMesh *mesh, const Ball *limit);

// The greatest dot product of a point with `direction`.
double hull_reach(const Hull *hull, SvVec3 direction);

// Holds all that was added.
Ball hull_ball(const Hull *hull);

#endif
