#include "scene/sketch.h"

#include "scene/motion.h"

static SvGlobal *count_up(SvArena *arena, SvIndex count) {
    SvGlobal *numbers = SV_NEW(arena, SvGlobal, count);
    for (SvIndex k = 0; k < count; k++)
        numbers[k] = k;
    return numbers;
}

// Makes each vertex a cell, of one vertex until it is counted.
static void found_cells(SvSketch *sketch) {
    SvSwatch *swatch = &sketch->swatch;
    swatch->home = SV_NEW(&swatch->arena, SvHome, swatch->mesh.vertex_count);
    sketch->cell_sizes = SV_NEW(&swatch->arena, SvIndex, swatch->mesh.vertex_count);
    for (SvIndex i = 0; i < swatch->mesh.vertex_count; i++) {
        swatch->home[i].cell = i;
        sketch->cell_sizes[i] = 1;
    }
}

// Counts the cells' vertices, and returns the most in any one.
static SvIndex count_cells(SvSketch *sketch) {
    const SvMesh *mesh = &sketch->swatch.mesh;
    if (sketch->growth.refinements > 0)
        sv_count_cells(mesh, (int)sketch->growth.refinements, sketch->cell_sizes);
    SvIndex most = 0;
    sketch->growth.vertices = 0;
    for (SvIndex i = 0; i < mesh->vertex_count; i++) {
        sketch->growth.vertices += sketch->cell_sizes[i];
        most = SV_MAX(most, sketch->cell_sizes[i]);
    }
    return most;
}

SvSketch sv_sketch_of_mesh(SvSwatch swatch, int refinements, double largest_cell) {
    const SvMesh *mesh = &swatch.mesh;
    swatch.input = count_up(&swatch.arena, mesh->vertex_count);
    swatch.triangle_input = count_up(&swatch.arena, mesh->triangle_count);
    SvSketch sketch = {.growth = {.refinements = refinements,
                                  .present_vertices = mesh->vertex_count,
                                  .input_vertices = mesh->vertex_count,
                                  .triangles = (SvGlobal)mesh->triangle_count << 2 * refinements},
                       .swatch = swatch};
    sketch.growth.span = sv_bounds_of(mesh->positions, mesh->vertex_count);
    found_cells(&sketch);
    while (count_cells(&sketch) > largest_cell && sketch.growth.refinements > 0) {
        sv_sketch_refine_alone(&sketch);
        found_cells(&sketch);
    }
    return sketch;
}

SvIndex sv_tile_side(const SvCloth *cloth, double cell) {
    return (SvIndex)ldexp(sqrt(cell), -cloth->refine);
}

// The sheet's first row or column in a tile.
static SvIndex tile_start(const SvCloth *cloth, const SvGrowth *growth, int axis, SvGlobal tile) {
    return (SvIndex)sv_share_start(cloth->sheet.vertices[axis], (int)tile, growth->tiles[axis]);
}

// The refined sheet's rows or columns in a tile. New ones go with the old one before them.
static SvGlobal refined_width(const SvCloth *cloth, const SvGrowth *growth, int axis,
                              SvIndex tile) {
    SvGlobal width =
        tile_start(cloth, growth, axis, tile + 1) - tile_start(cloth, growth, axis, tile);
    bool last = tile == growth->tiles[axis] - 1;
    return ((width - last) << cloth->refine) + last;
}

SvSketch sv_sketch_of_tiles(const SvCloth *cloth, SvSwatch tiles, const SvIndex counts[2]) {
    SvGlobal nx = cloth->sheet.vertices[0], nz = cloth->sheet.vertices[1];
    tiles.input = count_up(&tiles.arena, tiles.mesh.vertex_count);
    SvSketch sketch = {.growth = {.tiles = {counts[0], counts[1]},
                                  .refinements = cloth->refine,
                                  .present_vertices = nx * nz,
                                  .input_vertices = nx * nz,
                                  .triangles = 2 * (nx - 1) * (nz - 1) << 2 * cloth->refine},
                       .swatch = tiles};
    SvGrowth *growth = &sketch.growth;
    growth->span = sv_bounds_of(tiles.mesh.positions, tiles.mesh.vertex_count);
    found_cells(&sketch);
    for (SvIndex tile = 0; tile < tiles.mesh.vertex_count; tile++) {
        sketch.cell_sizes[tile] = (SvIndex)(refined_width(cloth, growth, 0, tile % counts[0]) *
                                            refined_width(cloth, growth, 1, tile / counts[0]));
        growth->vertices += sketch.cell_sizes[tile];
    }
    return sketch;
}

// The vertices of the sketch's tiles, in the sheet's order. Each starts as a copy of its tile.
static SvSwatch fill_tiles(const SvCloth *cloth, const SvSketch *sketch) {
    const SvGrowth *growth = &sketch->growth;
    const SvGlobal *tile = sketch->swatch.input, across = growth->tiles[0];
    SvIndex tile_count = sketch->swatch.mesh.vertex_count;
    SV_LIST(SvIndex) tiles = {0};
    SV_LIST(SvGlobal) input = {0};
    SV_RESERVE(input, 1);
    for (SvIndex first = 0, end = 0; first < tile_count; first = end) {
        SvGlobal row = tile[first] / across;
        while (end < tile_count && tile[end] / across == row)
            end++;
        for (SvGlobal j = tile_start(cloth, growth, 1, row);
             j < tile_start(cloth, growth, 1, row + 1); j++)
            for (SvIndex k = first; k < end; k++) {
                SvIndex i_end = tile_start(cloth, growth, 0, tile[k] % across + 1);
                for (SvIndex i = tile_start(cloth, growth, 0, tile[k] % across); i < i_end; i++) {
                    SV_PUSH(tiles, k);
                    SV_PUSH(input, j * cloth->sheet.vertices[0] + i);
                }
            }
    }
    SvArena scratch = {0};
    SvSubmesh copies = {.vertex_count = (SvIndex)tiles.count,
                        .vertices = sv_arena_adopt(&scratch, tiles.items)};
    SvSwatch sheet =
        sv_swatch_select(&sketch->swatch, &copies, SV_NEW(&scratch, SvIndex, tile_count));
    memcpy(sheet.input, sv_arena_adopt(&scratch, input.items), input.count * sizeof(SvGlobal));
    sv_arena_free(&scratch);
    return sheet;
}

// Adds the triangles of each square whose four corners are there.
static void weave(SvSwatch *sheet, SvGlobal nx) {
    SvMesh *mesh = &sheet->mesh;
    const SvGlobal *input = sheet->input;
    mesh->triangles = SV_NEW(&sheet->arena, SvTriangle, 2 * (size_t)mesh->vertex_count);
    sheet->triangle_input = SV_NEW(&sheet->arena, SvGlobal, 2 * (size_t)mesh->vertex_count);
    for (SvIndex a = 0, d = 0; a + 1 < mesh->vertex_count; a++) {
        while (d + 2 < mesh->vertex_count && input[d] < input[a] + nx)
            d++;
        if (input[a + 1] != input[a] + 1 || input[d] != input[a] + nx ||
            input[d + 1] != input[d] + 1 || input[a + 1] % nx == 0)
            continue;
        sv_sheet_square(a, d, mesh->triangles + mesh->triangle_count);
        for (int half = 0; half < 2; half++)
            sheet->triangle_input[mesh->triangle_count++] = 2 * (input[a] - input[a] / nx) + half;
    }
}

void sv_sketch_unroll(const SvCloth *cloth, SvSketch *sketch) {
    if (sketch->growth.tiles[0] == 0)
        return;
    const double *size = cloth->sheet.size;
    SvIndex nx = cloth->sheet.vertices[0], nz = cloth->sheet.vertices[1];
    SvTransform placement = sv_placement_transform(&cloth->placement);
    SvSwatch sheet = fill_tiles(cloth, sketch);
    for (SvIndex k = 0; k < sheet.mesh.vertex_count; k++) {
        SvIndex i = (SvIndex)sheet.input[k] % nx, j = (SvIndex)sheet.input[k] / nx;
        sheet.mesh.positions[k] =
            sv_transform(placement, sv_sheet_point(size[0], size[1], nx, nz, i, j));
    }
    weave(&sheet, nx);
    sv_swatch_replace(&sketch->swatch, sheet);
    sketch->growth.tiles[0] = sketch->growth.tiles[1] = 0;
    sketch->cell_sizes = NULL;
}

void sv_sketch_refine_alone(SvSketch *sketch) {
    SvArena scratch = {0};
    SvEdges edges = sv_number_edges(&scratch, &sketch->swatch.mesh);
    sv_swatch_replace(&sketch->swatch, sv_swatch_refine(&sketch->swatch, &edges, NULL));
    sketch->growth.refinements--;
    sketch->growth.present_vertices += edges.count;
    sketch->cell_sizes = NULL;
    sv_arena_free(&scratch);
}

void sv_sketch_complete(const SvCloth *cloth, SvSketch *sketch) {
    sv_sketch_unroll(cloth, sketch);
    while (sketch->growth.refinements > 0)
        sv_sketch_refine_alone(sketch);
}
