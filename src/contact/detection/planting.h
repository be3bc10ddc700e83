// Builds the hierarchies on the rest shape.
#ifndef SV_CONTACT_DETECTION_PLANTING_H
#define SV_CONTACT_DETECTION_PLANTING_H

#include "contact/detection/forest.h"
#include "partition/subdomain.h"

// The trees come fitted to the rest positions. `obstacles` may be NULL.
SvForest sv_plant_forest(const SvSubdomain *subdomain, const SvMesh *obstacles);

#endif
