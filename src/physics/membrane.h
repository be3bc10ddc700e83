// The orthotropic membrane triangle.
//
// With u and v the images of unit warp and weft threads, the strains are |u| - 1, |v| - 1 and u.v
// (Baraff and Witkin 1998), so a pull along a thread is linear at any strain. Damping resists the
// change of those strains since the step began, which no rigid motion causes.
#ifndef SV_PHYSICS_MEMBRANE_H
#define SV_PHYSICS_MEMBRANE_H

#include "physics/real.h"

typedef struct SvMembrane {
    SvReal warp[2], weft[2]; // u = warp[0] (x1 - x0) + warp[1] (x2 - x0), and v likewise
    SvReal stiffness[4];     // times the area, J: warp, weft, their coupling, and shear
    SvReal viscosity;        // the damping time over the step size
} SvMembrane;

typedef struct SvMembraneShape {
    SvReal3 u, v;
    SvReal inverse_u, inverse_v; // of their lengths
    SvReal strain[3];
} SvMembraneShape;

typedef struct SvMembraneStress {
    SvReal energy;
    SvReal uu, vv, uv; // the energy's gradient is uu u + uv v by u, and uv u + vv v by v
} SvMembraneStress;

SV_FORMULA SvMembraneShape sv_membrane_shape(const SvMembrane *m, const SvReal3 x[3]) {
    SvReal3 first = sv_difference(x[1], x[0]), second = sv_difference(x[2], x[0]);
    SvMembraneShape shape;
    shape.u = sv_combine(m->warp[0], first, m->warp[1], second);
    shape.v = sv_combine(m->weft[0], first, m->weft[1], second);
    SvReal u = sv_root(sv_inner(shape.u, shape.u) + 1e-24);
    SvReal v = sv_root(sv_inner(shape.v, shape.v) + 1e-24);
    SvReal inverse = 1 / (u * v);
    shape.inverse_u = inverse * v;
    shape.inverse_v = inverse * u;
    shape.strain[0] = u - 1;
    shape.strain[1] = v - 1;
    shape.strain[2] = sv_inner(shape.u, shape.v);
    return shape;
}

SV_FORMULA SvReal3 sv_membrane_law(const SvMembrane *m, SvReal3 strain) {
    return (SvReal3){{m->stiffness[0] * strain.at[0] + m->stiffness[2] * strain.at[1],
                      m->stiffness[2] * strain.at[0] + m->stiffness[1] * strain.at[1],
                      m->stiffness[3] * strain.at[2]}};
}

// `earlier` holds the strains at the start of the step.
SV_FORMULA SvMembraneStress sv_membrane_stress(const SvMembrane *m, const SvMembraneShape *shape,
                                               SvReal3 earlier) {
    SvReal3 strain = {{shape->strain[0], shape->strain[1], shape->strain[2]}};
    SvReal3 change = sv_difference(strain, earlier);
    SvReal3 elastic = sv_membrane_law(m, strain), viscous = sv_membrane_law(m, change);
    SvReal3 stress = sv_combine(sv_real(1), elastic, m->viscosity, viscous);
    return (SvMembraneStress){
        0.5 * (sv_inner(strain, elastic) + m->viscosity * sv_inner(change, viscous)),
        stress.at[0] * shape->inverse_u, stress.at[1] * shape->inverse_v, stress.at[2]};
}

// How much of a corner's position is in u, given m->warp, or in v, given m->weft.
SV_FORMULA SvReal sv_corner_share(const SvReal shares[2], int corner) {
    return corner == 0 ? -shares[0] - shares[1] : corner == 1 ? shares[0] : shares[1];
}

SV_FORMULA SvReal3 sv_membrane_force(const SvMembrane *m, const SvMembraneShape *shape,
                                     const SvMembraneStress *stress, int corner) {
    SvReal a = sv_corner_share(m->warp, corner), b = sv_corner_share(m->weft, corner);
    return sv_combine(-(a * stress->uu + b * stress->uv), shape->u,
                      -(a * stress->uv + b * stress->vv), shape->v);
}

// The stress as the Hessian sees it, with the eigenvalues that compression makes negative projected
// away.
SV_FORMULA SvMembraneStress sv_membrane_tension(const SvMembraneStress *stress) {
    SvReal mean = 0.5 * (stress->uu + stress->vv), half = 0.5 * (stress->uu - stress->vv);
    SvReal radius = sv_root(half * half + stress->uv * stress->uv + 1e-200);
    SvReal major = sv_larger(mean + radius, sv_real(0)),
           minor = sv_larger(mean - radius, sv_real(0));
    SvReal new_mean = 0.5 * (major + minor), shrink = 0.5 * (major - minor) / radius;
    return (SvMembraneStress){stress->energy, new_mean + shrink * half, new_mean - shrink * half,
                              shrink * stress->uv};
}

// The gradient of a thread's strain, for the Hessian. The tension term also acts along the thread,
// where the true Hessian has none; shortening the gradient by about sqrt(length) makes up for it.
SV_FORMULA SvReal3 sv_thread_direction(SvReal3 thread, SvReal inverse_length) {
    SvReal shortening = sv_select(inverse_length < 1, 0.5 + 0.5 * inverse_length, sv_real(1));
    return sv_times(inverse_length * shortening, thread);
}

// Block (i, j) of a positive semi-definite Hessian.
SV_FORMULA SvReal33 sv_membrane_block(const SvMembrane *m, const SvMembraneShape *shape,
                                      const SvMembraneStress *tension, int i, int j) {
    SvReal ai = sv_corner_share(m->warp, i), bi = sv_corner_share(m->weft, i);
    SvReal aj = sv_corner_share(m->warp, j), bj = sv_corner_share(m->weft, j);
    SvReal3 u = sv_thread_direction(shape->u, shape->inverse_u);
    SvReal3 v = sv_thread_direction(shape->v, shape->inverse_v);
    SvReal damped = 1 + m->viscosity;
    SvReal warp = damped * m->stiffness[0], weft = damped * m->stiffness[1];
    SvReal coupling = damped * m->stiffness[2], shear = damped * m->stiffness[3];

    SvReal33 block = sv_outer(sv_combine(warp * ai * aj, u, coupling * bi * aj, v), u);
    block = sv_plus_outer(block, sv_combine(coupling * ai * bj, u, weft * bi * bj, v), v);
    block = sv_plus_outer(block, sv_combine(shear * ai, shape->v, shear * bi, shape->u),
                          sv_combine(aj, shape->v, bj, shape->u));
    return sv_plus_identity(block, (ai * tension->uu + bi * tension->uv) * aj +
                                       (ai * tension->uv + bi * tension->vv) * bj);
}

#endif
