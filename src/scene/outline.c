#include "scene/outline.h"

#include <stdlib.h>

SvOutline sv_outline_blank(int cloth_count) {
    return (SvOutline){cloth_count, .cloths = sv_allocate((size_t)cloth_count, sizeof(SvSketch))};
}

void sv_outline_free(SvOutline *outline) {
    for (int c = 0; c < outline->cloth_count; c++)
        sv_arena_free(&outline->cloths[c].swatch.arena);
    free(outline->cloths);
    free(outline->ties.items);
    *outline = (SvOutline){0};
}

SvTotals sv_outline_totals(const SvOutline *outline) {
    SvTotals totals = {0};
    for (int c = 0; c < outline->cloth_count; c++) {
        totals.vertices += outline->cloths[c].growth.vertices;
        totals.triangles += outline->cloths[c].growth.triangles;
    }
    return totals;
}

SvSwatch sv_outline_join(SvOutline *outline) {
    SvSwatch *swatches = sv_allocate((size_t)outline->cloth_count, sizeof *swatches);
    SvTotals before = {0};
    for (int c = 0; c < outline->cloth_count; c++) {
        SvSketch *sketch = &outline->cloths[c];
        SvSwatch *swatch = &swatches[c];
        *swatch = sketch->swatch;
        sketch->swatch = (SvSwatch){0};
        for (SvIndex i = 0; i < swatch->mesh.vertex_count; i++)
            swatch->input[i] += before.vertices;
        for (SvIndex t = 0; t < swatch->mesh.triangle_count; t++)
            swatch->triangle_input[t] += before.triangles;
        before.vertices += sketch->growth.vertices;
        before.triangles += sketch->growth.triangles;
    }
    SvSwatch whole = swatches[0];
    if (outline->cloth_count > 1) {
        whole = sv_swatch_join(swatches, outline->cloth_count);
        for (int c = 0; c < outline->cloth_count; c++)
            sv_arena_free(&swatches[c].arena);
    }
    free(swatches);
    return whole;
}

SvStitch *sv_outline_stitches(SvArena *arena, const SvOutline *outline) {
    SvIndex *first = SV_NEW(arena, SvIndex, outline->cloth_count);
    for (int c = 1; c < outline->cloth_count; c++)
        first[c] = first[c - 1] + (SvIndex)outline->cloths[c - 1].growth.vertices;
    SvStitch *stitches = SV_NEW(arena, SvStitch, outline->ties.count);
    for (size_t k = 0; k < outline->ties.count; k++) {
        const SvTie *tie = &outline->ties.items[k];
        stitches[k] = tie->stitch;
        stitches[k].vertex += first[tie->cloth];
        stitches[k].from += first[tie->other];
        stitches[k].to += first[tie->other];
    }
    return stitches;
}

// Each cloth's growth and swatch, and then the ties up to the end.
void sv_outline_pack(const SvOutline *outline, SvBytes *bytes) {
    for (int c = 0; c < outline->cloth_count; c++) {
        sv_put_bytes(bytes, &outline->cloths[c].growth, sizeof(SvGrowth));
        sv_swatch_pack(&outline->cloths[c].swatch, bytes);
    }
    for (size_t k = 0; k < outline->ties.count; k++)
        sv_put_bytes(bytes, &outline->ties.items[k], sizeof(SvTie));
}

bool sv_outline_unpack(const SvBytes *bytes, int cloth_count, SvOutline *outline) {
    *outline = sv_outline_blank(cloth_count);
    SvArena scratch = {0};
    SvByteReader reader = {bytes->items, bytes->count};
    bool sound = true;
    for (SvSketch *sketch = outline->cloths; sound && sketch < outline->cloths + cloth_count;
         sketch++) {
        const SvGrowth *growth = sv_take_copy(&reader, &scratch, sizeof *growth);
        sound = growth && sv_swatch_unpack(&reader, &sketch->swatch);
        if (sound)
            sketch->growth = *growth;
    }
    while (sound && reader.left >= sizeof(SvTie)) {
        const SvTie *tie = sv_take_copy(&reader, &scratch, sizeof *tie);
        sound = (uint32_t)tie->cloth < (uint32_t)cloth_count &&
                (uint32_t)tie->other < (uint32_t)cloth_count;
        SV_PUSH(outline->ties, *tie);
    }
    sv_arena_free(&scratch);
    return sound && reader.left == 0;
}
