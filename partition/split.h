// Cutting a graph into parts with METIS.
#ifndef SV_PARTITION_SPLIT_H
#define SV_PARTITION_SPLIT_H

#include "base/error.h"
#include "mesh/graph.h"

// Fills in the part of each of the graph's first `count` vertices, ignoring all later ones. The
// parts are even and the cut is short. A tiny graph leaves some parts empty.
SvStatus sv_split(const SvGraph *graph, SvIndex count, int part_count, SvIndex *part,
                  SvError *error);

// The same for a whole graph whose vertices have `sizes`, and whose entries cost `costs` to cut.
SvStatus sv_split_weighted(const SvGraph *graph, const SvIndex *sizes, const SvIndex *costs,
                           int part_count, SvIndex *part, SvError *error);

#endif
