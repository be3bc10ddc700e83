#include "partition/survey.h"

#include "partition/cut.h"
#include "partition/piece.h"

// The numbers in the input's order come out wrong, but only who owns what is asked.
static void grow_border(const SvCloth *cloth, SvSketch *sketch, int part) {
    sv_trim(&sketch->swatch, part, true, SV_GHOST_RINGS);
    sv_sketch_unroll(cloth, sketch);
    while (sketch->growth.refinements > 0) {
        sv_trim(&sketch->swatch, part, true, SV_GHOST_RINGS);
        sv_sketch_refine_alone(sketch);
    }
    sv_trim(&sketch->swatch, part, true, SV_GHOST_RINGS);
}

static SvIndex count_cut_edges(const SvSwatch *swatch, int part) {
    SvArena scratch = {0};
    SvGraph graph = sv_vertex_neighbours(&scratch, &swatch->mesh);
    SvIndex count = 0;
    for (SvIndex i = 0; i < graph.count; i++)
        for (SvIndex k = graph.start[i]; swatch->home[i].part == part && k < graph.start[i + 1];
             k++)
            count += swatch->home[graph.neighbours[k]].part != part;
    sv_arena_free(&scratch);
    return count;
}

// met_by[p] is one more than the last part that had a ghost of part p.
static void survey_part(const SvScene *scene, const SvCutter *cutter, int part, int *met_by,
                        SvPartSurvey *survey) {
    SvOutline piece = sv_cut_piece(cutter, part);
    for (int c = 0; c < piece.cloth_count; c++) {
        const SvSwatch *swatch = &piece.cloths[c].swatch;
        if (swatch->mesh.vertex_count == 0)
            continue;
        grow_border(&scene->cloths[c], &piece.cloths[c], part);
        survey->cut_edges += count_cut_edges(swatch, part);
        for (SvIndex i = 0; i < swatch->mesh.vertex_count; i++) {
            int owner = swatch->home[i].part;
            survey->ghosts += owner != part;
            survey->neighbour_count += owner != part && met_by[owner] != part + 1;
            met_by[owner] = part + 1;
        }
    }
    sv_outline_free(&piece);
}

SvSurvey sv_survey_outline(const SvScene *scene, const SvOutline *outline, int part_count) {
    SvTotals totals = sv_outline_totals(outline);
    SvSurvey survey = {
        .vertices = totals.vertices, .triangles = totals.triangles, .part_count = part_count};
    survey.parts = SV_NEW(&survey.arena, SvPartSurvey, part_count);
    for (const SvSketch *sketch = outline->cloths; sketch < outline->cloths + outline->cloth_count;
         sketch++)
        for (SvIndex i = 0; i < sketch->swatch.mesh.vertex_count; i++)
            survey.parts[sketch->swatch.home[i].part].owned += sketch->cell_sizes[i];
    SvCutter cutter = sv_cutter_create(outline, part_count);
    int *met_by = SV_NEW(&cutter.arena, int, part_count);
    for (int part = 0; part < part_count; part++) {
        survey_part(scene, &cutter, part, met_by, &survey.parts[part]);
        survey.edge_cut += survey.parts[part].cut_edges;
    }
    survey.edge_cut /= 2;
    sv_arena_free(&cutter.arena);
    return survey;
}

SvStatus sv_scene_owners(const SvScene *scene, int part_count, SvArena *arena, SvIndex **owner,
                         SvError *error) {
    SvOutline outline;
    SvStatus status = sv_cut_scene(scene, SV_MOST_IN_ONE_PROCESS, part_count, &outline, error);
    SvIndex *next = *owner =
        status == SV_OK ? SV_NEW(arena, SvIndex, sv_outline_totals(&outline).vertices) : NULL;
    for (int c = 0; status == SV_OK && c < outline.cloth_count; c++) {
        SvSwatch *swatch = &outline.cloths[c].swatch;
        sv_sketch_complete(&scene->cloths[c], &outline.cloths[c]);
        for (SvIndex i = 0; i < swatch->mesh.vertex_count; i++)
            *next++ = swatch->home[i].part;
        sv_swatch_replace(swatch, (SvSwatch){0});
    }
    sv_outline_free(&outline);
    return status;
}
