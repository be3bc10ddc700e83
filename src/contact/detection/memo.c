#include "contact/detection/memo.h"

#include <stdlib.h>

enum { MOST_PER_LEAF = 12 }; // bounds the memory where the thickness spans many edges

#define SPAN 32000.0F
#define CLAMP 1e6F
#define ROUNDING 8 // units lost between two slots to truncation and single precision

SvMemos sv_memos_create(SvForest *forest, double thickness) {
    const SvTree *own = &forest->own;
    const SvLeaf *leaves = forest->leaves.items;
    SvIndex *start = SV_NEW(&forest->arena, SvIndex, own->leaf_count + 1);
    SvIndexList partners = {0}, found = {0};
    for (SvIndex k = 0; k < own->leaf_count; k++) {
        SvDop bounds = sv_dop_grown(own->bounds + own->node_of[k], thickness);
        found.count = 0;
        sv_tree_search(own, own->node_of[k], &bounds, &found);
        for (size_t f = 0; f < found.count && f < MOST_PER_LEAF; f++)
            if (leaves[found.items[f]].cloth == leaves[own->first_leaf + k].cloth)
                SV_PUSH(partners, found.items[f]);
        start[k + 1] = (SvIndex)partners.count;
    }
    free(found.items);
    return (SvMemos){start, sv_arena_adopt(&forest->arena, partners.items),
                     SV_NEW(&forest->arena, SvMemo, partners.count)};
}

// Both leaves' coordinates along one axis of the first one's frame.
SV_FORMULA void local_axis(const SvFit *a, const SvFit *b, int end, int axis, float scale,
                           float heights[2][SV_LANES]) {
    const float *row = a->frame[end][axis];
    float direction[3] = {scale * row[0], scale * row[1], scale * row[2]};
    sv_project(a->at[end], direction, 0, heights[0]);
    sv_project(b->at[end], direction, sv_height(direction, sv_sub(b->origin[end], a->origin[end])),
               heights[1]);
}

SV_CLONED void sv_memo_write(SvMemo *memo, const SvFit *a, const SvFit *b, double reach,
                             double slack) {
    double radius = a->radius + b->radius + sv_distance(a->origin[1], b->origin[1]);
    memo->scale = (float)(SPAN / (radius + 1e-15));
    memo->reach = (float)reach;
    memo->slack = (float)slack;
    for (int axis = 0; axis < 3; axis++) {
        float heights[2][SV_LANES];
        local_axis(a, b, 1, axis, memo->scale, heights);
        for (int leaf = 0; leaf < 2; leaf++)
            for (int lane = 0; lane < SV_LANES; lane++)
                memo->shape[leaf][axis][lane] = (int16_t)sv_quantise(heights[leaf][lane], SPAN);
    }
}

// The most that one slot has strayed from the memo's shape relative to another, in its units.
SV_FORMULA float straying(const SvMemo *memo, const SvFit *a, const SvFit *b) {
    float squared = 0;
    for (int axis = 0; axis < 3; axis++) {
        float start[2][SV_LANES], end[2][SV_LANES];
        local_axis(a, b, 0, axis, memo->scale, start);
        local_axis(a, b, 1, axis, memo->scale, end);
        int32_t lowest = INT32_MAX, highest = INT32_MIN;
        SV_ACROSS_LANES
        for (int lane = 0; lane < SV_LANES; lane++) {
            float first = memo->shape[0][axis][lane], second = memo->shape[1][axis][lane];
            float low = SV_MIN(SV_MIN(start[0][lane], end[0][lane]) - first,
                               SV_MIN(start[1][lane], end[1][lane]) - second);
            float high = SV_MAX(SV_MAX(start[0][lane], end[0][lane]) - first,
                                SV_MAX(start[1][lane], end[1][lane]) - second);
            int32_t least = sv_quantise(low, CLAMP), most = sv_quantise(high, CLAMP);
            lowest = SV_MIN(lowest, least);
            highest = SV_MAX(highest, most);
        }
        squared += (float)(highest - lowest) * (float)(highest - lowest);
    }
    return sqrtf(squared) + ROUNDING;
}

// Between two frames an angle t apart, the linear path shrinks lengths to no less than cos(t / 2).
// The trace of the one frame in the other is 1 + 2 cos t.
SV_FORMULA float least_scale(const SvFit *fit) {
    float trace = 0;
    for (int row = 0; row < 3; row++)
        for (int k = 0; k < 3; k++)
            trace += fit->frame[0][row][k] * fit->frame[1][row][k];
    return sqrtf(SV_MAX(0.25F * (1 + trace) - 1e-5F, 0.0F));
}

// A pair that was slack + memo->reach * gap apart is now at least `shrink` times that, less the
// straying. The worst gap is 0 or the thickness. Straying that was clamped exceeds SPAN.
SV_CLONED bool sv_memo_clears(const SvMemo *memo, const SvFit *a, const SvFit *b, double reach,
                              double thickness) {
    double shrink = least_scale(a);
    double room = shrink * memo->slack - SV_MAX(reach - shrink * memo->reach, 0.0) * thickness;
    return room > 0 && straying(memo, a, b) < SV_MIN(room * memo->scale, SPAN);
}
