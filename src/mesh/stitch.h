// Stitches, and seams between two lines of vertices.
#ifndef SV_MESH_STITCH_H
#define SV_MESH_STITCH_H

#include "mesh/mesh.h"

// Sews `vertex` to the point that lies `share` of the way from vertex `from` to vertex `to`.
typedef struct SvStitch {
    SvIndex vertex, from, to;
    SvIndex seam; // the same for stitches that follow each other along one
    double share;
} SvStitch;

typedef struct SvLine {
    const SvVec3 *positions;
    const SvIndex *vertices;
    SvIndex count;
} SvLine;

// Writes a stitch for each vertex of `line`. If `other` has as many vertices, it goes to the one in
// the same place of the list, and else to the point at the same share of the length.
void sv_sew_lines(SvLine line, SvLine other, SvIndex seam, SvStitch *stitches);

#endif
