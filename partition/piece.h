// Handing each rank its piece of the wardrobe.
#ifndef SV_PARTITION_PIECE_H
#define SV_PARTITION_PIECE_H

#include "base/collective.h"
#include "scene/wardrobe.h"

typedef struct SvPieceVertex {
    SvVec3 rest;
    SvGlobal input;  // its number in the input's order
    SvGlobal ticket; // its number when the pieces' owned vertices are laid end to end
    int32_t cloth, pin;
} SvPieceVertex;

// A subdomain before it is ordered: the owned vertices, then the ghosts.
typedef struct SvPiece {
    SvIndex owned_count, vertex_count, triangle_count;
    SvPieceVertex *vertices;
    SvTriangle *triangles;
} SvPiece;

// Rank 0 cuts the wardrobe into a piece for each rank. Collective.
SvStatus sv_piece_scatter(MPI_Comm comm, const SvWardrobe *wardrobe, SvArena *arena, SvPiece *piece,
                          SvError *error);

#endif
