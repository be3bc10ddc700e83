// Draws a stage into a picture that is kept off screen.
#ifndef SV_VIZ_RENDERER_H
#define SV_VIZ_RENDERER_H

#include "viz/render/lights.h"
#include "viz/render/palette.h"
#include "viz/render/stage.h"

typedef enum Quality { QUALITY_DRAFT, QUALITY_GOOD, QUALITY_BEST, QUALITY_COUNT } Quality;

typedef struct Shot {
    Camera camera;
    double light_azimuth;
    Colouring colouring;
    double ramp_top; // the strain or speed at the end of the ramp
    bool wireframe;
    int width, height;
} Shot;

typedef struct Renderer Renderer;

// These need a current OpenGL context. Destroy the renderer after a failure too.
SvStatus renderer_create(Quality quality, Renderer **renderer, SvError *error);
void renderer_destroy(Renderer *renderer);

void renderer_load(Renderer *renderer, const Stage *stage);

// `stage` is the one last loaded. Leaves the picture's framebuffer bound, to draw on and to read.
SvStatus renderer_draw(Renderer *renderer, const Stage *stage, const Shot *shot, SvError *error);

#endif
