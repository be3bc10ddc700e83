// A part's piece of an outline: its own cells and those around them.
#ifndef SV_PARTITION_PIECE_H
#define SV_PARTITION_PIECE_H

#include "base/collective.h"
#include "scene/outline.h"

// A subdomain needs the vertices within two edges of its own. One ring more gives those all their
// triangles, by which they number the midpoints of their edges; and three rings, refined, again
// hold three such rings.
enum { SV_GHOST_RINGS = 2, SV_PIECE_RINGS = 3 };

// Takes pieces from a whole outline that has been cut, each in a time that grows with its own size.
// Release it with sv_arena_free.
typedef struct SvCutter {
    SvArena arena;
    const SvOutline *whole;
    struct SvClothCutter *cloths;
    SvGraph ties; // row p: those of part p
} SvCutter;

SvCutter sv_cutter_create(const SvOutline *whole, int part_count);
SvOutline sv_cut_piece(const SvCutter *cutter, int part);

// Rank 0 hands each rank its piece of `whole`, which the others do not need. Collective.
SvOutline sv_scatter_pieces(MPI_Comm comm, const SvOutline *whole);

// Drops all but the given rings around the part's own vertices; or, with `border_only`, around
// those of them that lie next to another part.
void sv_trim(SvSwatch *swatch, int part, bool border_only, int rings);

#endif
