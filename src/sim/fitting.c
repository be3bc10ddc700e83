#include "sim/fitting.h"

#include "contact/untangle.h"
#include "partition/cut.h"
#include "scene/garment/blanks.h"
#include "scene/garment/garment.h"

// The cloth keeps the rest shape that it came with.
static void adopt(const SvCloth *cloth, const SvVec3 *freed, SvSwatch *swatch, SvNotes *notes) {
    SvIndex moved = 0;
    double furthest = 0;
    for (SvIndex i = 0; i < swatch->mesh.vertex_count; i++) {
        double distance = sv_distance(freed[i], swatch->mesh.positions[i]);
        moved += distance > 0;
        furthest = fmax(furthest, distance);
    }
    if (moved == 0)
        return;
    sv_keep_rest_shape(swatch);
    for (SvIndex i = 0; i < swatch->mesh.vertex_count; i++)
        swatch->mesh.positions[i] = freed[sv_swatch_leader(swatch, i)];
    sv_note(notes, "%s: untangled '%s': moved %d of its %d vertices, by up to %.3g mm",
            cloth->source, cloth->name, moved, swatch->mesh.vertex_count, 1000 * furthest);
}

static SvTangle tangle_of(SvArena *arena, const SvOutline *outline) {
    SvIndex vertices = 0, triangles = 0;
    for (int c = 0; c < outline->cloth_count; c++) {
        vertices += outline->cloths[c].swatch.mesh.vertex_count;
        triangles += outline->cloths[c].swatch.mesh.triangle_count;
    }
    SvTangle tangle = {
        {0, 0, SV_NEW(arena, SvVec3, vertices), SV_NEW(arena, SvTriangle, triangles)},
        .cloth = SV_NEW(arena, int32_t, vertices)};
    for (int c = 0, i = 0; c < outline->cloth_count; c++) {
        sv_mesh_append(&tangle.mesh, &outline->cloths[c].swatch.mesh);
        while (i < tangle.mesh.vertex_count)
            tangle.cloth[i++] = c;
    }
    return tangle;
}

// What cannot be freed is left as it is, for the run to refuse.
static SvStatus untangle(const SvScene *scene, SvOutline *outline, SvNotes *notes, SvError *error) {
    SvArena scratch = {0};
    SvObstacles obstacles = {0};
    double *reach = SV_NEW(&scratch, double, scene->cloth_count);
    bool any = false;
    for (int c = 0; c < scene->cloth_count; c++) {
        reach[c] = sv_untangling_reach(scene, &scene->cloths[c], &outline->cloths[c].swatch.mesh);
        any |= reach[c] > 0;
    }
    SvStatus status = any ? sv_obstacles_create(MPI_COMM_SELF, scene, &obstacles, error) : SV_OK;
    if (any && status == SV_OK) {
        SvTangle tangle = tangle_of(&scratch, outline);
        tangle.reach = reach;
        tangle.obstacles = &obstacles;
        sv_untangle(&tangle);
        const SvVec3 *freed = tangle.mesh.positions;
        for (int c = 0; c < scene->cloth_count; c++) {
            adopt(&scene->cloths[c], freed, &outline->cloths[c].swatch, notes);
            freed += outline->cloths[c].swatch.mesh.vertex_count;
        }
    }
    sv_obstacles_destroy(&obstacles);
    sv_arena_free(&scratch);
    return status;
}

SvStatus sv_fit_and_cut(const SvScene *scene, SvIndex vertex_limit, int part_count,
                        SvOutline *outline, SvNotes *notes, SvError *error) {
    SV_TRY(sv_outline_draft(scene, vertex_limit, sv_cells_for(part_count), outline, notes, error));
    SV_TRY(untangle(scene, outline, notes, error));
    sv_outline_sketch(scene, outline);
    return sv_cut_outline(outline, part_count, error);
}
