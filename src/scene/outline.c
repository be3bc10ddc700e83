#include "scene/outline.h"

#include <stdlib.h>

#include "scene/pinning.h"
#include "scene/placing.h"

// Cells of a refined mesh differ in size with the number of triangles at a vertex.
static const double largest_over_mean_cell = 4;

static const char *remedy_for(const SvCloth *cloth) {
    return cloth->refine ? "lower refine"
           : cloth->mesh ? "use a coarser mesh"
                         : "lower sheet.vertices";
}

static SvStatus check_vertices(const SvCloth *cloth, double total, SvIndex vertex_limit,
                               SvError *error) {
    bool for_memory = vertex_limit < SV_VERTEX_LIMIT;
    SvIndex limit = SV_MIN(vertex_limit, SV_VERTEX_LIMIT);
    if (total <= limit)
        return SV_OK;
    return sv_fail(error, SV_BAD_INPUT,
                   "%s: '%s' brings the scene to %.0f vertices, and the limit %sis %d; %s%s",
                   cloth->source, cloth->name, total, for_memory ? "with this much memory " : "",
                   limit, remedy_for(cloth), for_memory ? ", or run with more memory" : "");
}

// Reads the cloth's file, if it has one, and adds its size after refinement to `total`.
static SvStatus measure(const SvCloth *cloth, SvIndex vertex_limit, SvMeshFile *file,
                        SvMeshSize *total, SvError *error) {
    double nx = cloth->sheet.vertices[0], nz = cloth->sheet.vertices[1];
    SvMeshSize size = {nx * nz, 3 * nx * nz - 2 * (nx + nz) + 1, 2 * (nx - 1) * (nz - 1)};
    if (cloth->mesh) {
        SV_TRY(sv_at_source(cloth->source, sv_load_mesh(cloth->mesh, cloth->group, file, error),
                            error));
        size = (SvMeshSize){file->mesh.vertex_count, 0, file->mesh.triangle_count};
        if (cloth->refine > 0 && size.triangles <= SV_TRIANGLE_LIMIT)
            size.edges = sv_count_edges(&file->mesh);
    }
    size = sv_refined_size(size, cloth->refine);
    total->vertices += size.vertices;
    total->triangles += size.triangles;
    SV_TRY(check_vertices(cloth, total->vertices, vertex_limit, error));
    if (total->triangles > INT32_MAX)
        return sv_fail(error, SV_BAD_INPUT,
                       "%s: '%s' brings the scene to %.0f triangles, and the limit is %d; %s",
                       cloth->source, cloth->name, total->triangles, INT32_MAX, remedy_for(cloth));
    return SV_OK;
}

static SvStatus place(const SvCloth *cloth, const SvMesh *mesh, SvError *error) {
    SvStatus status = sv_place(&cloth->placement, mesh->vertex_count, mesh->positions, error);
    if (status != SV_OK && !cloth->mesh) // the vertex that it names may be a tile
        sv_set_error(error, status,
                     "the sheet reaches more than %d m from the origin once it is placed; check "
                     "size, units, scale and translate",
                     SV_COORDINATE_LIMIT);
    return sv_at_source(cloth->source, status, error);
}

// Takes over the file's memory. `cell` is the number of vertices that a cell should have.
static SvStatus sketch_cloth(const SvScene *scene, const SvCloth *cloth, SvMeshFile *file,
                             double cell, SvSketch *sketch, SvError *error) {
    const SvSheet *sheet = &cloth->sheet;
    SvIndex side = cloth->mesh ? 1 : SV_MAX(1, sv_tile_side(cloth, cell));
    SvIndex tiles[] = {SV_MAX(2, sheet->vertices[0] / side), SV_MAX(2, sheet->vertices[1] / side)};
    SvSwatch *swatch = &sketch->swatch;
    *swatch = (SvSwatch){.arena = file->arena, .mesh = file->mesh};
    file->arena = (SvArena){0};
    if (!cloth->mesh)
        swatch->mesh =
            sv_mesh_sheet(&swatch->arena, sheet->size[0], sheet->size[1], tiles[0], tiles[1]);
    SV_TRY(place(cloth, &swatch->mesh, error));
    SV_TRY(sv_pin_groups(scene, cloth, file, swatch, error));
    *sketch = side > 1 ? sv_sketch_of_tiles(cloth, *swatch, tiles)
                       : sv_sketch_of_mesh(*swatch, cloth->refine, largest_over_mean_cell * cell);
    return SV_OK;
}

static SvStatus build(const SvScene *scene, SvIndex vertex_limit, double cell_count,
                      SvMeshFile *files, SvOutline *outline, SvError *error) {
    SvMeshSize total = {0};
    for (int c = 0; c < scene->cloth_count; c++)
        SV_TRY(measure(&scene->cloths[c], vertex_limit, &files[c], &total, error));
    for (int c = 0; c < scene->cloth_count; c++)
        SV_TRY(sketch_cloth(scene, &scene->cloths[c], &files[c], total.vertices / cell_count,
                            &outline->cloths[c], error));
    return SV_OK;
}

SvStatus sv_outline_build(const SvScene *scene, SvIndex vertex_limit, double cell_count,
                          SvOutline *outline, SvError *error) {
    *outline = sv_outline_blank(scene->cloth_count);
    SvMeshFile *files = sv_allocate((size_t)scene->cloth_count, sizeof *files);
    SvStatus status = build(scene, vertex_limit, cell_count, files, outline, error);
    for (int c = 0; c < scene->cloth_count; c++)
        sv_arena_free(&files[c].arena);
    free(files);
    return status;
}

SvStatus sv_outline_check_size(const SvScene *scene, const SvOutline *outline, SvIndex vertex_limit,
                               SvError *error) {
    double total = 0;
    for (int c = 0; c < outline->cloth_count; c++) {
        total += (double)outline->cloths[c].growth.vertices;
        SV_TRY(check_vertices(&scene->cloths[c], total, vertex_limit, error));
    }
    return SV_OK;
}

SvOutline sv_outline_blank(int cloth_count) {
    return (SvOutline){cloth_count, sv_allocate((size_t)cloth_count, sizeof(SvSketch))};
}

void sv_outline_free(SvOutline *outline) {
    for (int c = 0; c < outline->cloth_count; c++)
        sv_arena_free(&outline->cloths[c].swatch.arena);
    free(outline->cloths);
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

void sv_outline_pack(const SvOutline *outline, SvBytes *bytes) {
    for (int c = 0; c < outline->cloth_count; c++) {
        sv_put_bytes(bytes, &outline->cloths[c].growth, sizeof(SvGrowth));
        sv_swatch_pack(&outline->cloths[c].swatch, bytes);
    }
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
    sv_arena_free(&scratch);
    return sound && reader.left == 0;
}
