// A cloth kept coarse, so that it can be cut before it is built. Each vertex of a sketch stands for
// a cell of the cloth's: a tile of a sheet, or what `refine` adds beside a vertex. Any part of a
// sketch grows into the same part of the cloth.
#ifndef SV_SCENE_SKETCH_H
#define SV_SCENE_SKETCH_H

#include "mesh/bounds.h"
#include "scene/scene.h"
#include "scene/swatch.h"

// What every part knows of the whole cloth. Partition files hold it as it is.
typedef struct SvGrowth {
    SvIndex tiles[2];             // along x and z, of a sheet that is yet to be unrolled; or 0
    int64_t refinements;          // that are left, after any unrolling
    SvGlobal present_vertices;    // before those
    SvGlobal input_vertices;      // before any refinement
    SvGlobal vertices, triangles; // when it is grown
    SvBounds span;
} SvGrowth;

// The numbers in `input` and `triangle_input` count from the start of this cloth.
typedef struct SvSketch {
    SvGrowth growth;
    SvSwatch swatch;
    SvIndex *cell_sizes; // of a whole sketch, per vertex: how many it grows into
} SvSketch;

// Numbers a whole mesh, which the sketch takes over, and leaves as many of its `refinements` for
// later as keep every cell within `largest_cell` vertices.
SvSketch sv_sketch_of_mesh(SvSwatch swatch, int refinements, double largest_cell);

// The side of a sheet's tiles, in vertices, that makes cells of about `cell` vertices.
SvIndex sv_tile_side(const SvCloth *cloth, double cell);

// `tiles` is a placed sheet with a vertex per tile, `counts` of them along x and z. The sketch
// takes it over.
SvSketch sv_sketch_of_tiles(const SvCloth *cloth, SvSwatch tiles, const SvIndex counts[2]);

// Replaces each tile by its vertices, with all the triangles between them. Does nothing to a sketch
// without tiles.
void sv_sketch_unroll(const SvCloth *cloth, SvSketch *sketch);

// Does the next refinement without a word to other parts, so that only a whole sketch gets the
// right numbers.
void sv_sketch_refine_alone(SvSketch *sketch);

// Grows a whole sketch into its cloth.
void sv_sketch_complete(const SvCloth *cloth, SvSketch *sketch);

#endif
