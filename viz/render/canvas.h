// Text and panels over the picture. Lengths are in points from the top left, and colours are
// 0xRRGGBBAA.
#ifndef SV_VIZ_CANVAS_H
#define SV_VIZ_CANVAS_H

#include "viz/render/typeface.h"

typedef struct Rect {
    double x, y, width, height;
} Rect;

typedef struct Canvas Canvas;

// These need a current OpenGL context. Destroy the canvas after a failure too.
SvStatus canvas_create(double pixels_per_point, Canvas **canvas, SvError *error);
void canvas_destroy(Canvas *canvas);

void canvas_panel(Canvas *canvas, Rect rect, double radius, uint32_t colour);
void canvas_gradient(Canvas *canvas, Rect rect, uint32_t top, uint32_t bottom);

// `text` is UTF-8, and `y` its baseline.
void canvas_text(Canvas *canvas, double x, double y, Style style, uint32_t colour,
                 const char *text);
double canvas_measure(const Canvas *canvas, Style style, const char *text);

// Draws what was added, on the bound framebuffer of this size in pixels, and forgets it.
void canvas_flush(Canvas *canvas, int width, int height);

#endif
