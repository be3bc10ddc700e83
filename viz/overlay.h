// The figures, the legend, the timeline and the help that lie over the picture.
#ifndef SV_VIZ_OVERLAY_H
#define SV_VIZ_OVERLAY_H

#include "stream/snapshot.h"
#include "viz/render/canvas.h"
#include "viz/render/palette.h"

typedef enum Mood { MOOD_STORED, MOOD_LIVE, MOOD_WAITING, MOOD_TROUBLE } Mood;

// Where the picture comes from, and how that is going.
typedef struct Status {
    Mood mood;
    char headline[96];
    char notice[320];   // may be empty
    size_t frame_bytes; // 0 unless the picture came over the network
} Status;

typedef struct Overlay {
    double width, height; // of the picture, in points
    bool figures, help, interactive;
    Status status;
    bool has_cloth; // if not, the rest means nothing
    SvSynopsis synopsis;
    SvStepFacts step;
    SvIndex shown_vertices;
    Colouring colouring;
    double ramp_top;
} Overlay;

void overlay_draw(Canvas *canvas, const Overlay *overlay);

// The bar from the first frame to the last.
Rect overlay_timeline(const Overlay *overlay);

#endif
