#include "contact/detection/sieve.h"

// The first leaf with its margin spans this many units each way. What lies beyond is clamped, which
// keeps every overlap, and every difference within 16 bits.
#define SPAN 15000.0F
#define CLAMP 16000.0F

typedef struct Slabs {
    float direction[SV_SIEVE_SLABS][3]; // in units per metre
} Slabs;

SV_FORMULA Slabs slabs_of(const float frame[3][3], float scale) {
    Slabs slabs;
    for (int k = 0; k < 3; k++) {
        slabs.direction[0][k] = scale * frame[2][k];
        slabs.direction[1][k] = scale * frame[0][k];
        slabs.direction[2][k] = scale * frame[1][k];
        slabs.direction[3][k] = scale * 0.707106F * (frame[0][k] + frame[1][k]);
        slabs.direction[4][k] = scale * 0.707106F * (frame[0][k] - frame[1][k]);
    }
    return slabs;
}

// Bounds the slots of a leaf whose origin lies at `offset` from the first leaf's, `grown` by units.
SV_FORMULA void bound_vertices(SvSieveSide *restrict side, const SvFit *fit, const Slabs *slabs,
                               const SvVec3 offset[2], float grown) {
    for (int slab = 0; slab < SV_SIEVE_SLABS; slab++) {
        const float *direction = slabs->direction[slab];
        float start[SV_LANES], end[SV_LANES];
        sv_project(fit->at[0], direction, sv_height(direction, offset[0]), start);
        sv_project(fit->at[1], direction, sv_height(direction, offset[1]), end);
        int16_t *low = side->vertices.low[slab], *high = side->vertices.high[slab];
        int16_t lowest = INT16_MAX, highest = INT16_MIN;
        SV_ACROSS_LANES
        for (int lane = 0; lane < SV_LANES; lane++) {
            low[lane] = (int16_t)sv_quantise(SV_MIN(start[lane], end[lane]) - grown, CLAMP);
            high[lane] = (int16_t)sv_quantise(SV_MAX(start[lane], end[lane]) + grown, CLAMP);
            lowest = SV_MIN(lowest, low[lane]);
            highest = SV_MAX(highest, high[lane]);
        }
        side->low[slab] = lowest;
        side->high[slab] = highest;
    }
}

// Takes one corner of 16 features into their bounds.
SV_FORMULA void add_corner(SvSpans *restrict spans, const SvSpans *restrict vertices,
                           const uint8_t *corner, bool first) {
    int16_t slot[SV_LANES], low[SV_LANES], high[SV_LANES], slots[SV_LANES];
    SV_ACROSS_LANES
    for (int lane = 0; lane < SV_LANES; lane++)
        slot[lane] = corner[lane];
    for (int slab = 0; slab < SV_SIEVE_SLABS; slab++) {
        sv_pick(vertices->low[slab], slot, low);
        sv_pick(vertices->high[slab], slot, high);
        SV_ACROSS_LANES
        for (int lane = 0; lane < SV_LANES; lane++) {
            spans->low[slab][lane] = first ? low[lane] : SV_MIN(spans->low[slab][lane], low[lane]);
            spans->high[slab][lane] =
                first ? high[lane] : SV_MAX(spans->high[slab][lane], high[lane]);
        }
    }
    sv_pick(vertices->slots, slot, slots);
    SV_ACROSS_LANES
    for (int lane = 0; lane < SV_LANES; lane++)
        spans->slots[lane] = first ? slots[lane] : spans->slots[lane] | slots[lane];
}

SV_FORMULA void bound_features(SvSieveSide *side) {
    const SvLeaf *leaf = side->leaf;
    add_corner(&side->faces, &side->vertices, leaf->face[0], true);
    add_corner(&side->faces, &side->vertices, leaf->face[1], false);
    add_corner(&side->faces, &side->vertices, leaf->face[2], false);
    for (int first = 0; first < leaf->count[SV_EDGE]; first += SV_LANES) {
        add_corner(side->edges + first / SV_LANES, &side->vertices, leaf->edge[0] + first, true);
        add_corner(side->edges + first / SV_LANES, &side->vertices, leaf->edge[1] + first, false);
    }
}

SV_FORMULA void mark_shared_vertices(SvSieve *sieve, const SvPoint *points) {
    const SvLeaf *a = sieve->side[0].leaf, *b = sieve->side[1].leaf;
    SvGlobal id[SV_LANES], shared[SV_LANES] = {0};
    if (a->cloth == b->cloth) {
        for (int lane = 0; lane < SV_LANES; lane++)
            id[lane] = points[b->point[lane]].id;
        for (int slot = 0; slot < a->slot_count; slot++) {
            SvGlobal sought = points[a->point[slot]].id, bit = 1 << slot;
            SV_ACROSS_LANES
            for (int lane = 0; lane < SV_LANES; lane++)
                shared[lane] |= -(SvGlobal)(id[lane] == sought) & bit;
        }
    }
    for (int lane = 0; lane < SV_LANES; lane++) {
        sieve->side[0].vertices.slots[lane] = (int16_t)(1 << lane);
        sieve->side[1].vertices.slots[lane] = (int16_t)shared[lane];
    }
}

SV_CLONED bool sv_sieve_load(SvSieve *sieve, const SvForest *forest, SvMeeting meeting,
                             double margin) {
    const SvFit *a = forest->fits.items + meeting.a, *b = forest->fits.items + meeting.b;
    SvVec3 offset[2] = {sv_sub(b->origin[0], a->origin[0]), sv_sub(b->origin[1], a->origin[1])};
    double apart = sqrt(sv_dot(offset[0], offset[0]) + sv_dot(offset[1], offset[1]));
    float grown = (float)(margin + 16 * FLT_EPSILON * (apart + b->radius + margin)) + 1e-15F;
    float scale = SPAN / (a->radius + grown);
    Slabs slabs = slabs_of(a->frame[0], scale);
    SvSieveSide *side = sieve->side;
    bound_vertices(side, a, &slabs, (SvVec3[2]){{0}}, grown * scale + 1);
    bound_vertices(side + 1, b, &slabs, offset, 0);
    for (int slab = 0; slab < SV_SIEVE_SLABS; slab++)
        if (side[0].low[slab] > side[1].high[slab] || side[1].low[slab] > side[0].high[slab])
            return false;
    side[0].leaf = forest->leaves.items + meeting.a;
    side[1].leaf = forest->leaves.items + meeting.b;
    mark_shared_vertices(sieve, forest->points.items);
    bound_features(side);
    bound_features(side + 1);
    return true;
}

SV_FORMULA const SvSpans *spans_of(const SvSieveSide *side, SvFeature feature) {
    return feature == SV_VERTEX ? &side->vertices : feature == SV_EDGE ? side->edges : &side->faces;
}

// A bit for each lane that overlaps the bounds low[slab * stride] to high[slab * stride], and has
// none of `slots`.
SV_FORMULA uint32_t overlaps(const SvSpans *spans, const int16_t *low, const int16_t *high,
                             int stride, int16_t slots) {
    static const uint16_t bit[SV_LANES] = {1,   2,   4,    8,    16,   32,   64,    128,
                                           256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    uint16_t near = 0;
    SV_ACROSS_LANES
    for (int lane = 0; lane < SV_LANES; lane++) {
        int16_t signs = 0; // negative if any slab parts them
#pragma GCC unroll 5
        for (int slab = 0; slab < SV_SIEVE_SLABS; slab++)
            signs |= (int16_t)(high[slab * stride] - spans->low[slab][lane]) |
                     (int16_t)(spans->high[slab][lane] - low[slab * stride]);
        int16_t objections = (int16_t)(signs >> 15) | (spans->slots[lane] & slots);
        near |= bit[lane] & (objections ? 0 : UINT16_MAX);
    }
    return near;
}

// The features of one side that overlap the other side as a whole.
SV_FORMULA uint32_t facing(const SvSieveSide *side, SvFeature feature, const SvSieveSide *other) {
    const SvSpans *spans = spans_of(side, feature);
    int count = side->leaf->count[feature];
    uint32_t near = 0;
    for (int first = 0; first < count; first += SV_LANES)
        near |= overlaps(spans++, other->low, other->high, 1, 0) << first;
    return near & (uint32_t)((1ULL << count) - 1);
}

SV_CLONED int sv_sieve_match(const SvSieve *sieve, int first_side, SvFeature first,
                             SvFeature second, SvMatch matches[SV_MOST_MATCHES]) {
    const SvSieveSide *a = sieve->side + first_side, *b = sieve->side + 1 - first_side;
    uint32_t columns = facing(b, second, a), rows = columns ? facing(a, first, b) : 0;
    const SvSpans *lanes = spans_of(b, second);
    bool mirrored = a->leaf == b->leaf && first == second;
    uint32_t near[SV_MOST_FEATURES], rows_hit = 0;
    for (; rows; rows &= rows - 1) {
        int row = __builtin_ctz(rows), lane = row % SV_LANES;
        const SvSpans *own = spans_of(a, first) + row / SV_LANES;
        const int16_t *low = (const int16_t *)own->low + lane;
        const int16_t *high = (const int16_t *)own->high + lane;
        uint32_t found = overlaps(lanes, low, high, SV_LANES, own->slots[lane]);
        if (columns >> SV_LANES)
            found |= overlaps(lanes + 1, low, high, SV_LANES, own->slots[lane]) << SV_LANES;
        near[row] = found & columns & (mirrored ? (1U << row) - 1 : UINT32_MAX);
        rows_hit |= (uint32_t)(near[row] != 0) << row;
    }
    int count = 0;
    for (; rows_hit; rows_hit &= rows_hit - 1) {
        int row = __builtin_ctz(rows_hit);
        for (uint32_t found = near[row]; found; found &= found - 1)
            matches[count++] = (SvMatch){{(uint8_t)row, (uint8_t)__builtin_ctz(found)}};
    }
    return count;
}
