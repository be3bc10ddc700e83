// The system's sans-serif font, drawn once into an atlas.
#ifndef SV_VIZ_TYPEFACE_H
#define SV_VIZ_TYPEFACE_H

#include <stdint.h>

#include "base/error.h"

typedef enum Style { STYLE_BODY, STYLE_STRONG, STYLE_TITLE, STYLE_COUNT } Style;

enum { GLYPH_COUNT = 256 }; // Latin-1

// In pixels. The corner is the top left one, from the pen on the baseline.
typedef struct Glyph {
    int x, y, width, height; // in the atlas
    int left, top;
    float advance;
} Glyph;

typedef struct Typeface {
    Glyph glyphs[STYLE_COUNT][GLYPH_COUNT];
    int size;       // of the square atlas
    uint8_t *atlas; // release it with free(), after a failure too
} Typeface;

// `scale` is pixels per point.
SvStatus typeface_load(Typeface *typeface, double scale, SvError *error);

#endif
