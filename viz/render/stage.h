// A snapshot turned into triangles to draw. Their coordinates are the stage's own, in which the
// part of the world worth looking at just fits the unit sphere.
#ifndef SV_VIZ_STAGE_H
#define SV_VIZ_STAGE_H

#include "stream/snapshot.h"
#include "viz/hull.h"

typedef struct StageVertex {
    float position[3], normal[3];
    float strain, speed;
    uint8_t fabric[4], rank[4]; // colours, in sRGB
} StageVertex;

// In the order of their triangles. Walls are the planes that are not the floor: they are seen from
// the cloth's side only, and cast no shadow.
typedef enum Layer { LAYER_CLOTH, LAYER_SOLIDS, LAYER_WALLS, LAYER_COUNT } Layer;

// It starts zeroed, but for a radius of 1.
typedef struct Stage {
    Hull reach;      // where the cloth has been of late
    Hull subject;    // that, and the obstacles near it
    Ball ball;       // around the subject: the unit sphere of the stage's coordinates
    double floor;    // its height, in the stage's coordinates
    bool real_floor; // the scene has it, rather than it being there to catch a shadow
    SV_LIST(StageVertex) vertices;
    SV_LIST(SvTriangle) triangles;
    size_t layer_start[LAYER_COUNT + 1]; // in `triangles`
    SvArena scratch;
} Stage;

void stage_destroy(Stage *stage);

void stage_set(Stage *stage, const SvSnapshot *snapshot);

SvVec3 stage_point(const Stage *stage, SvVec3 world);

#endif
