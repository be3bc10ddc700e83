// From a scene to each rank's subdomain.
#ifndef SV_SIM_DISTRIBUTE_H
#define SV_SIM_DISTRIBUTE_H

#include "partition/subdomain.h"

// `triangles`, unless NULL, is as for sv_simulation_create_with_triangles. Collective.
SvStatus sv_distribute(MPI_Comm comm, const SvScene *scene, int threads, SvSubdomain *subdomain,
                       SvTriangle **triangles, SvError *error);

#endif
