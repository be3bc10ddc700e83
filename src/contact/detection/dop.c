#include "contact/detection/dop.h"

// Unit vectors, rounded down: a cube's face normals, then its corners' or its edges' directions,
// or both. Padding is zero, which never separates.
#define CORNER 0.57735F
#define EDGE 0.707106F
// clang-format off
static const float directions[3][16] = {
#if SV_DOP_K == 6
    {1, 0, 0}, {0, 1, 0}, {0, 0, 1},
#elif SV_DOP_K == 14
    {1, 0, 0, CORNER,  CORNER,  CORNER,  CORNER},
    {0, 1, 0, CORNER,  CORNER, -CORNER, -CORNER},
    {0, 0, 1, CORNER, -CORNER,  CORNER, -CORNER},
#elif SV_DOP_K == 18
    {1, 0, 0, EDGE,  EDGE, EDGE,  EDGE,    0,     0},
    {0, 1, 0, EDGE, -EDGE,    0,     0, EDGE,  EDGE},
    {0, 0, 1,    0,     0, EDGE, -EDGE, EDGE, -EDGE},
#else
    {1, 0, 0, EDGE,  EDGE, EDGE,  EDGE,    0,     0, CORNER,  CORNER,  CORNER,  CORNER},
    {0, 1, 0, EDGE, -EDGE,    0,     0, EDGE,  EDGE, CORNER,  CORNER, -CORNER, -CORNER},
    {0, 0, 1,    0,     0, EDGE, -EDGE, EDGE, -EDGE, CORNER, -CORNER,  CORNER, -CORNER},
#endif
};
// clang-format on

SV_FORMULA float height(int slab, float x, float y, float z) {
    return directions[0][slab] * x + directions[1][slab] * y + directions[2][slab] * z;
}

SV_CLONED void sv_dop_of_fit(const SvFit *fit, SvDop *dop) {
    for (int end = 0; end < 2; end++) {
        float low[SV_SLABS], high[SV_SLABS];
        for (int slab = 0; slab < SV_SLABS; slab++) {
            low[slab] = FLT_MAX;
            high[slab] = -FLT_MAX;
        }
        for (int slot = 0; slot < SV_LANES; slot++) {
            SV_ACROSS_LANES
            for (int slab = 0; slab < SV_SLABS; slab++) {
                float at = height(slab, fit->at[end][0][slot], fit->at[end][1][slot],
                                  fit->at[end][2][slot]);
                low[slab] = SV_MIN(low[slab], at);
                high[slab] = SV_MAX(high[slab], at);
            }
        }
        float x = (float)fit->origin[end].x, y = (float)fit->origin[end].y;
        float z = (float)fit->origin[end].z;
        float rounding = 8 * FLT_EPSILON * (fabsf(x) + fabsf(y) + fabsf(z) + fit->radius);
        SV_ACROSS_LANES
        for (int slab = 0; slab < SV_SLABS; slab++) {
            dop->low[end][slab] = height(slab, x, y, z) + low[slab] - rounding;
            dop->high[end][slab] = height(slab, x, y, z) + high[slab] + rounding;
        }
    }
}
