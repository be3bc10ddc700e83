// The damped linear spring of Provot (1995). Damping resists its change of length.
#ifndef SV_PHYSICS_SPRING_H
#define SV_PHYSICS_SPRING_H

#include "physics/real.h"

typedef struct SvSpring {
    SvReal rest_length;
    SvReal stiffness; // N/m
    SvReal viscosity; // the damping time over the step size
} SvSpring;

typedef struct SvSpringResponse {
    SvReal energy;
    SvReal3 force;  // on the first end; the second gets the opposite
    SvReal33 block; // (0, 1) of a positive semi-definite Hessian
} SvSpringResponse;

SV_FORMULA SvReal sv_spring_length(const SvReal3 x[2]) {
    SvReal3 span = sv_difference(x[1], x[0]);
    return sv_root(sv_inner(span, span) + 1e-40);
}

// `earlier` is the length at the start of the step.
SV_FORMULA SvSpringResponse sv_spring_response(const SvSpring *spring, const SvReal3 x[2],
                                               SvReal earlier) {
    SvReal length = sv_spring_length(x), inverse = 1 / length;
    SvReal3 direction = sv_times(inverse, sv_difference(x[1], x[0]));
    SvReal extension = length - spring->rest_length, change = length - earlier;
    SvReal pull = spring->stiffness * (extension + spring->viscosity * change);
    SvReal along = spring->stiffness * (1 + spring->viscosity);
    SvReal across = sv_larger(pull * inverse, sv_real(0));
    return (SvSpringResponse){
        0.5 * spring->stiffness * (extension * extension + spring->viscosity * change * change),
        sv_times(pull, direction),
        sv_plus_identity(sv_outer(sv_times(across - along, direction), direction), -across)};
}

#endif
