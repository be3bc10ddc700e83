// Cutting a graph into parts with METIS.
#ifndef SV_PARTITION_SPLIT_H
#define SV_PARTITION_SPLIT_H

#include "base/error.h"
#include "mesh/graph.h"

// Fills in the part of each of the graph's first `count` vertices, ignoring all later ones. The
// parts are even and the cut is short. A tiny graph leaves some parts empty.
SvStatus sv_split(const SvGraph *graph, SvIndex count, int part_count, SvIndex *part,
                  SvError *error);

#endif
