// A snapshot as it is shown: the stage, the camera and the choices of the person who looks.
#ifndef SV_VIZ_VIEW_H
#define SV_VIZ_VIEW_H

#include "viz/options.h"
#include "viz/overlay.h"

typedef struct View {
    const Options *options;
    Renderer *renderer;
    Canvas *canvas;
    double pixels_per_point;
    Stage stage;
    Shot shot;
    Bearing framed_from; // the bearing for which the camera's distance is chosen
    double zoom;         // 0 once the camera has been moved by hand
    double ramp_tops[COLOURING_COUNT];
    Overlay overlay;
} View;

// These need a current OpenGL context. Destroy the view after a failure too.
SvStatus view_create(View *view, const Options *options, Quality quality, double pixels_per_point,
                     SvError *error);
void view_destroy(View *view);

// Keeps nothing of the snapshot's.
void view_show(View *view, const SvSnapshot *snapshot);

// Frames and lights the stage from where the camera now looks, and follows it from then on.
void view_frame(View *view);

// Leaves the picture in the bound framebuffer.
SvStatus view_draw(View *view, SvError *error);

// Draws, and writes the picture as a PNG.
SvStatus view_save(View *view, const char *path, SvError *error);

#endif
