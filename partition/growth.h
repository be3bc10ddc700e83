// All ranks grow their pieces at once, into the very vertices and triangles that one process would.
#ifndef SV_PARTITION_GROWTH_H
#define SV_PARTITION_GROWTH_H

#include "partition/piece.h"

// Unrolls, refines and pins this rank's piece, which then holds the rank's own vertices and their
// ghosts. Collective.
SvStatus sv_grow_piece(MPI_Comm comm, const SvScene *scene, SvOutline *piece, SvError *error);

#endif
