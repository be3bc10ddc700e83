#include "viz/hull.h"

#include <stdlib.h>

#include "mesh/faults.h"

// Point 2k is the furthest along axis k, and point 2k + 1 the furthest against it.
static const SvVec3 AXES[HULL_POINTS / 2] = {
    {1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {1, 1, 0},  {1, -1, 0}, {1, 0, 1},  {1, 0, -1},
    {0, 1, 1}, {0, 1, -1}, {1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1}};

void hull_add(Hull *hull, SvVec3 point) {
    for (int k = 0; k < HULL_POINTS / 2; k++) {
        double along = sv_dot(point, AXES[k]);
        if (!hull->filled || along > sv_dot(hull->points[2 * k], AXES[k]))
            hull->points[2 * k] = point;
        if (!hull->filled || along < sv_dot(hull->points[2 * k + 1], AXES[k]))
            hull->points[2 * k + 1] = point;
    }
    hull->filled = true;
}

void hull_add_mesh(Hull *hull, const SvMesh *mesh, const Ball *limit) {
    bool *unused = sv_allocate((size_t)mesh->vertex_count, sizeof *unused);
    sv_mark_unused_vertices(mesh, unused);
    for (SvIndex i = 0; i < mesh->vertex_count; i++)
        if (!unused[i] &&
            (!limit || sv_distance(mesh->positions[i], limit->centre) <= limit->radius))
            hull_add(hull, mesh->positions[i]);
    free(unused);
}

double hull_reach(const Hull *hull, SvVec3 direction) {
    double reach = -INFINITY;
    for (int k = 0; k < HULL_POINTS; k++)
        reach = fmax(reach, sv_dot(hull->points[k], direction));
    return reach;
}

Ball hull_ball(const Hull *hull) {
    const double slack = 1.13;    // the most that a point between the directions can stand out
    const double smallest = 1e-6; // m
    const SvVec3 *p = hull->points;
    Ball ball = {sv_scale(0.5, (SvVec3){p[0].x + p[1].x, p[2].y + p[3].y, p[4].z + p[5].z}),
                 smallest};
    for (int k = 0; k < HULL_POINTS; k++)
        ball.radius = fmax(ball.radius, slack * sv_distance(p[k], ball.centre));
    return ball;
}
