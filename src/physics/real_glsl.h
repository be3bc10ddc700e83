// The part of real.h that the Verlet formulas use, in GLSL's own terms.
#ifndef SV_PHYSICS_REAL_GLSL_H
#define SV_PHYSICS_REAL_GLSL_H

#define SvReal double
#define SvReal3 dvec3
#define sv_real double
#define sv_real3 dvec3
#define sv_root sqrt
#define sv_larger max
#define sv_inner dot
#define sv_perpendicular cross
#define sv_select(mask, yes, no) ((mask) ? (yes) : (no))
#define sv_difference(a, b) ((a) - (b))
#define sv_times(s, a) ((s) * (a))
#define sv_combine(s, a, t, b) ((s) * (a) + (t) * (b))

#endif
