// Finding points that lie in the same place.
#ifndef SV_MESH_COINCIDENT_H
#define SV_MESH_COINCIDENT_H

#include "base/index.h"
#include "base/vec3.h"

// Takes the points in order. One that has an earlier leader within `tolerance` follows the first
// such, and any other becomes a leader, so a row of near points does not merge into one. `leader`
// gets each point's, which for a leader is itself. Positions must be finite.
void sv_find_coincident(const SvVec3 *positions, SvIndex count, double tolerance, SvIndex *leader);

#endif
