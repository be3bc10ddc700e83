// The command line of selvedge-view.
#ifndef SV_VIZ_OPTIONS_H
#define SV_VIZ_OPTIONS_H

#include "viz/render/renderer.h"
#include "viz/source/route.h"

enum { LAST_FRAME = -2 };

typedef struct Options {
    bool answered; // by the help or the version; nothing else is to be done
    Route route;
    bool wait;
    int frame, detail, quality; // SV_NONE if not given
    const char *screenshot, *sequence;
    int width, height;
    Bearing bearing;
    double zoom;
    Colouring colouring;
    double range; // 0 for automatic
    bool wireframe, overlay;
} Options;

// Fails with SV_BAD_INPUT.
SvStatus options_parse(int count, char **words, Options *options, SvError *error);

#endif
