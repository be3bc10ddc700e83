#include "sim/distribute.h"

#include <math.h>
#include <string.h>

#include "base/collective.h"
#include "base/machine.h"

// The largest scene that the ranks' nodes have the memory for, that rank 0 can cut, and whose
// connections it can count in 32 bits.
static SvIndex vertex_limit(MPI_Comm comm) {
    const double bytes_to_simulate = 2000, bytes_to_cut = 400, most_countable = 3e8;
    MPI_Comm node;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    double memory = sv_memory_limit(), share = memory / sv_rank_count(node);
    MPI_Comm_free(&node);
    double simulable = sv_global_min(comm, share) * sv_rank_count(comm) / bytes_to_simulate;
    return (SvIndex)fmin(fmin(simulable, memory / bytes_to_cut), most_countable);
}

SvStatus sv_distribute(MPI_Comm comm, const SvScene *scene, int threads, SvSubdomain *subdomain,
                       SvTriangle **triangles, SvError *error) {
    SvWardrobe wardrobe = {0};
    SvIndex limit = vertex_limit(comm);
    SvStatus status =
        sv_rank(comm) == 0 ? sv_wardrobe_build(scene, limit, &wardrobe, error) : SV_OK;
    status = sv_agree(comm, status, error);
    if (status == SV_OK)
        status = sv_subdomain_create(comm, &wardrobe, threads, subdomain, error);
    if (status == SV_OK && triangles && wardrobe.mesh.triangles) {
        size_t count = (size_t)wardrobe.mesh.triangle_count;
        *triangles = memcpy(sv_allocate(count, sizeof(SvTriangle)), wardrobe.mesh.triangles,
                            count * sizeof(SvTriangle));
    }
    sv_arena_free(&wardrobe.arena);
    return status;
}
