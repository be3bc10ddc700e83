// The order of a rank's own vertices.
#ifndef SV_PARTITION_ORDERING_H
#define SV_PARTITION_ORDERING_H

#include "base/error.h"
#include "mesh/graph.h"

// Orders the graph's first `owned_count` vertices as SvSubdomain describes: place[i] is where
// vertex i goes, and `patch_start` gets patch_count + 1 entries. `cell` is as for
// sv_split_by_cells.
SvStatus sv_order_vertices(const SvGraph *graph, SvIndex owned_count, const SvIndex *cell,
                           int patch_count, SvIndex *place, SvIndex *patch_start, SvError *error);

#endif
