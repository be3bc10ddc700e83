// The colours that both the picture and its legend use, as 0xRRGGBB in sRGB.
#ifndef SV_VIZ_PALETTE_H
#define SV_VIZ_PALETTE_H

#include <stdint.h>

typedef enum Colouring { BY_FABRIC, BY_RANK, BY_STRAIN, BY_SPEED, COLOURING_COUNT } Colouring;

static const char *const COLOURING_NAMES[COLOURING_COUNT] = {"fabric", "rank", "strain", "speed"};

enum { RAMP_STOPS = 7 };

// From none to much. No stop is so dark that it would hide the wrinkles.
static const uint32_t RAMP[RAMP_STOPS] = {0x3F5BB0, 0x3492C2, 0x5BC1AE, 0xC4DF8A,
                                          0xF8D45E, 0xF08A3E, 0xCC2F3F};

// Of the separate pieces of cloth, in turn.
uint32_t fabric_colour(int piece);

uint32_t rank_colour(int rank);

#endif
