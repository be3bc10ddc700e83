// The explicit path's formulas. They keep to what C and GLSL share: no pointers and no structs.
#ifndef SV_PHYSICS_VERLET_H
#define SV_PHYSICS_VERLET_H

#ifdef SV_FOR_GLSL
#include "physics/real_glsl.h"
#else
#include "physics/real.h"
#endif

#define SV_SOLID_PLANE 0
#define SV_SOLID_SPHERE 1
#define SV_SOLID_CYLINDER 2

// Never zero.
SV_FORMULA SvReal sv_extent(SvReal3 a) {
    return sv_root(sv_inner(a, a) + 1e-30);
}

SV_FORMULA SvReal3 sv_plus_times(SvReal3 a, SvReal s, SvReal3 b) {
    return sv_combine(sv_real(1), a, s, b);
}

// The force on a spring's first end, per unit of `span`, which leads to the other. `parting` is the
// other's relative velocity times `span`, and `viscosity` the stiffness times the damping time.
SV_FORMULA SvReal sv_spring_tension(SvReal3 span, SvReal parting, SvReal rest_length,
                                    SvReal stiffness, SvReal viscosity) {
    SvReal length = sv_extent(span), inverse = 1 / length;
    return (stiffness * (length - rest_length) + viscosity * parting * inverse) * inverse;
}

// In the next two, `offset` is from the solid's middle, and `reach` is half a cylinder's length.
SV_FORMULA SvReal sv_solid_height(int kind, SvReal3 offset, SvReal3 axis, double radius,
                                  double reach) {
    SvReal along = sv_inner(offset, axis), none = sv_real(0);
    if (kind == SV_SOLID_PLANE)
        return along;
    if (kind == SV_SOLID_SPHERE)
        return sv_extent(offset) - radius;
    SvReal side = sv_extent(sv_plus_times(offset, -along, axis)) - radius;
    SvReal cap = sv_larger(along, -along) - reach;
    return sv_select(-sv_larger(-side, -cap) > none, sv_root(side * side + cap * cap),
                     sv_larger(side, cap));
}

SV_FORMULA SvReal3 sv_solid_normal(int kind, SvReal3 offset, SvReal3 axis, double radius,
                                   double reach) {
    if (kind == SV_SOLID_PLANE)
        return axis;
    if (kind == SV_SOLID_SPHERE)
        return sv_times(1 / sv_extent(offset), offset);
    SvReal along = sv_inner(offset, axis), none = sv_real(0), one = sv_real(1);
    SvReal3 outwards = sv_plus_times(offset, -along, axis);
    SvReal radial = sv_extent(outwards), side = radial - radius;
    SvReal cap = sv_larger(along, -along) - reach;
    SvReal sideways = sv_select(side > none, side, sv_select(side > cap, one, none));
    SvReal endways = sv_select(cap > none, cap, sv_select(side > cap, none, one));
    SvReal3 direction =
        sv_combine(sideways / radial, outwards, sv_select(along < none, -endways, endways), axis);
    return sv_times(1 / sv_extent(direction), direction);
}

// Pushes `point` out by `depth`, and takes back as much of its `slide` over the surface as
// Coulomb's friction can for that push.
SV_FORMULA SvReal3 sv_pushed_out(SvReal3 point, SvReal3 normal, SvReal depth, SvReal3 slide,
                                 SvReal friction) {
    SvReal3 across = sv_plus_times(slide, -sv_inner(slide, normal), normal);
    SvReal share = sv_larger(-friction * depth / sv_extent(across), sv_real(-1));
    return sv_plus_times(sv_plus_times(point, depth, normal), share, across);
}

#endif
