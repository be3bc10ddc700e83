// A photographer's studio as many distant lamps, each with its shadow map: a cluster of them is the
// soft key light, and the others are the sky, whose shadows darken the folds. None of it depends on
// the camera, so an orbit costs one pass.
#ifndef SV_VIZ_LIGHTS_H
#define SV_VIZ_LIGHTS_H

#include "viz/render/camera.h"
#include "viz/render/gl.h"

enum { MOST_LAMPS = 64 }; // as in shaders/common.glsl

typedef struct Lights {
    int count, key_count; // the key light's lamps come first
    int map_size;
    float toward[MOST_LAMPS][3], across[MOST_LAMPS][3];
    GLuint maps, framebuffer;
} Lights;

// Makes the maps, in the active texture unit.
Lights lights_create(int count, int map_size);
void lights_destroy(Lights *lights);

// Sets them up for a camera at this azimuth.
void lights_aim(Lights *lights, double azimuth);

// Directs drawing into the lamp's map, cleared, and gives the matrix from the stage to that.
void lights_begin_map(const Lights *lights, int lamp, float projection[4][4]);

// Sets the lamps' uniforms of the program in use.
void lights_describe(const Lights *lights, GLuint program);

#endif
