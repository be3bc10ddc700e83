#include "viz/render/palette.h"

#include <math.h>

static const uint32_t DYES[] = {0xB83238, 0x2A7F9E, 0xE3A72F, 0x4C9A62, 0x7A5BA8, 0xE07B45,
                                0x3D5DA8, 0xD873A0, 0x93AD3F, 0x46B5AE, 0x96613F, 0x6F7C8C};

enum { DYE_COUNT = sizeof DYES / sizeof *DYES };

uint32_t fabric_colour(int piece) {
    return DYES[piece % DYE_COUNT];
}

// Beyond the dyes, hues follow the golden angle, which keeps near ranks far apart.
uint32_t rank_colour(int rank) {
    if (rank < DYE_COUNT)
        return DYES[(rank + 1) % DYE_COUNT];
    double hue = rank * 2.399963, level = 125 + 25 * (rank % 3);
    uint32_t colour = 0;
    for (int channel = 0; channel < 3; channel++)
        colour = colour << 8 | (uint32_t)(level + 75 * cos(hue - channel * 2 * M_PI / 3));
    return colour;
}
