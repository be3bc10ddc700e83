// Leaves cloth room between the parts of an animated body.
//
// Animation lets an arm sink into the chest, where cloth could not stay outside both. So the cloth
// meets a copy of the body whose parts dent each other instead, and keep a clearance. The copy
// moves continuously, so the cloth never has to cross it, and is on the right side when they part.
#ifndef SV_CONTACT_DENTS_H
#define SV_CONTACT_DENTS_H

#include "scene/scenery.h"

typedef struct SvDents SvDents;

// Per vertex of the scenery.
typedef struct SvObstacleShape {
    SvVec3 *posed;  // as animated
    SvVec3 *dented; // as the cloth meets it
} SvObstacleShape;

// NULL if nothing needs them. The scenery must outlive the result.
SvDents *sv_dents_create(const SvScene *scene, const SvScenery *scenery);

// Accepts NULL.
void sv_dents_destroy(SvDents *dents);

// Fills in `end.dented`, `seconds` after `start`. Every rank does the same work.
void sv_dent(SvDents *dents, SvObstacleShape start, SvObstacleShape end, double seconds);

#endif
