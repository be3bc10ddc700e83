// A scene's cloths as sketches, read or generated, and placed: all of each, or one part's piece.
#ifndef SV_SCENE_OUTLINE_H
#define SV_SCENE_OUTLINE_H

#include "scene/garment/seams.h"
#include "scene/notes.h"

// PETSc numbers the three unknowns of each vertex in 32 bits.
enum { SV_VERTEX_LIMIT = INT32_MAX / 3 };

// Of the vertices in a mesh that is built whole.
enum { SV_MOST_IN_ONE_PROCESS = SV_TRIANGLE_LIMIT / 2 };

// Zero-initialised, it is empty.
typedef struct SvOutline {
    int cloth_count;
    SvSketch *cloths;
    SvTies ties; // in a piece, those of its own vertices
    double cell; // while it is a draft: how many vertices a cell should have
} SvOutline;

// Sketches the cloths in at least `cell_count` cells, or in a cell per vertex where that is not
// many more. Refuses, before it builds anything large, a scene with more vertices than the
// `vertex_limit` that memory sets. Free the outline even after a failure.
SvStatus sv_outline_build(const SvScene *scene, SvIndex vertex_limit, double cell_count,
                          SvOutline *outline, SvError *error);

// The same in two halves. Between them each swatch is a placed, mended and unrefined mesh, or a
// sheet's tiles, and has no numbers yet.
SvStatus sv_outline_draft(const SvScene *scene, SvIndex vertex_limit, double cell_count,
                          SvOutline *outline, SvNotes *notes, SvError *error);
void sv_outline_sketch(const SvScene *scene, SvOutline *outline);

// The same refusal, for an outline that comes from elsewhere.
SvStatus sv_outline_check_size(const SvScene *scene, const SvOutline *outline, SvIndex vertex_limit,
                               SvError *error);

SvOutline sv_outline_blank(int cloth_count);
void sv_outline_free(SvOutline *outline);

typedef struct SvTotals {
    SvGlobal vertices, triangles;
} SvTotals;

// Of the whole scene when it is grown.
SvTotals sv_outline_totals(const SvOutline *outline);

// Takes the grown cloths out of the outline, as one swatch numbered cloth after cloth.
SvSwatch sv_outline_join(SvOutline *outline);

// The ties, in those numbers.
SvStitch *sv_outline_stitches(SvArena *arena, const SvOutline *outline);

void sv_outline_pack(const SvOutline *outline, SvBytes *bytes);

// Returns false if the bytes are not those of an outline. Free it even then.
bool sv_outline_unpack(const SvBytes *bytes, int cloth_count, SvOutline *outline);

#endif
