// The elements of a subdomain with their rest constants, one record each. They exist only during
// set-up, until they are packed into batches.
#ifndef SV_SOLVER_ASSEMBLY_ELEMENTS_H
#define SV_SOLVER_ASSEMBLY_ELEMENTS_H

#include "mesh/hinges.h"
#include "partition/subdomain.h"
#include "solver/pattern.h"

// Every record starts with its vertices. The first is the same on every rank that has the element.
typedef struct SvMembraneElement {
    SvIndex v[3];
    float stiffness[4], damping;
    double warp[2], weft[2];
} SvMembraneElement;

// A hinge's moment is the sum of coupling[k] times the turn of bend element neighbour[k]: itself,
// then the other edges of its two triangles.
typedef struct SvBendElement {
    SvIndex v[4];
    SvIndex neighbour[5];
    float coupling[5];
    float stiffness; // stands for all five couplings in the Hessian
    float damping;
    double rest_angle;
} SvBendElement;

typedef struct SvSpringElement {
    SvIndex v[2];
    float stiffness, damping;
    double rest_length;
} SvSpringElement;

typedef struct SvElements {
    SV_LIST(SvMembraneElement) membranes;
    SV_LIST(SvBendElement) bends; // those without a ghost come first
    SvIndex interior_bend_count;
    SV_LIST(SvSpringElement) springs;
} SvElements;

// What the elements are made from.
typedef struct SvFabric {
    const SvScene *scene;
    const SvSubdomain *subdomain;
    SvHinges hinges;
    double *area; // per triangle, at rest
} SvFabric;

SvFabric sv_fabric_of(SvArena *arena, const SvScene *scene, const SvSubdomain *subdomain);

static inline const SvCloth *sv_cloth_at(const SvFabric *fabric, SvIndex vertex) {
    return &fabric->scene->cloths[fabric->subdomain->cloth[vertex]];
}

// An order of the vertices on which all ranks agree.
static inline bool sv_leads(const SvFabric *fabric, SvIndex a, SvIndex b) {
    return fabric->subdomain->input[a] < fabric->subdomain->input[b];
}

static inline void sv_rest_corners(const SvFabric *fabric, SvIndex triangle, SvVec3 corners[3]) {
    const SvMesh *rest = &fabric->subdomain->rest;
    for (int corner = 0; corner < 3; corner++)
        corners[corner] = rest->positions[rest->triangles[triangle].v[corner]];
}

// `held` says which local vertices are pinned: a triangle with three of them clamps its neighbours.
// It changes no element's vertices.
SvElements sv_elements_create(const SvFabric *fabric, const bool *held);
void sv_elements_free(SvElements *elements);

// The couplings of the owned vertices.
SvPattern sv_elements_pattern(SvArena *arena, const SvFabric *fabric, const SvElements *elements);

// The makers of each kind.
void sv_add_bends(const SvFabric *fabric, const bool *held, SvElements *elements);
void sv_add_springs(const SvFabric *fabric, SvElements *elements);

#endif
