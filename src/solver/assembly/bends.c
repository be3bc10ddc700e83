// The bend elements of the `fem` model.
#include <stdlib.h>

#include "physics/hinge.h"
#include "physics/rest.h"
#include "solver/assembly/elements.h"

// The Hessian keeps only each hinge's own stiffness, so that it fits the hinges' pattern. Taking
// the row sums of the couplings would bound the true Hessian from above. A linearised step is
// stable down to half of that, and a smaller share adds less damping and speeds up Newton's method.
static const double HESSIAN_SHARE = 0.7;

static bool bends_at(const SvFabric *fabric, const SvHinge *hinge) {
    const SvCloth *cloth = sv_cloth_at(fabric, hinge->v[0]);
    return cloth->model == SV_MODEL_FEM && cloth->material.bend > 0 && hinge->v[3] != SV_NONE &&
           hinge->v[2] != hinge->v[3] && fabric->area[hinge->triangle[0]] > 0 &&
           fabric->area[hinge->triangle[1]] > 0;
}

static SvBendElement blank_bend(const SvFabric *fabric, const SvHinge *hinge, SvIndex number) {
    SvBendElement element = {.damping = (float)sv_cloth_at(fabric, hinge->v[0])->material.damping};
    SvReal3 x[4];
    // Swapping both the ends and the wings leaves the angle as it is.
    int swap = sv_leads(fabric, hinge->v[1], hinge->v[0]);
    for (int k = 0; k < 4; k++) {
        element.v[k] = hinge->v[k ^ swap];
        SvVec3 rest = fabric->subdomain->rest.positions[element.v[k]];
        x[k] = (SvReal3){{rest.x, rest.y, rest.z}};
    }
    element.rest_angle = sv_hinge_angle(x);
    for (int k = 0; k < 5; k++)
        element.neighbour[k] = number;
    return element;
}

// Makes the elements, uncoupled, and returns each edge's, or SV_NONE.
static SvIndex *list_bends(const SvFabric *fabric, SvElements *elements) {
    SvIndex *bend_of = sv_allocate((size_t)fabric->hinges.count, sizeof(SvIndex));
    for (int ghostly = 0; ghostly <= 1; ghostly++) {
        elements->interior_bend_count = (SvIndex)elements->bends.count;
        for (SvIndex e = 0; e < fabric->hinges.count; e++) {
            const SvHinge *hinge = &fabric->hinges.at[e];
            SvIndex last = SV_MAX(hinge->v[1], SV_MAX(hinge->v[2], hinge->v[3]));
            if ((last >= fabric->subdomain->owned_count) != ghostly)
                continue;
            bend_of[e] = bends_at(fabric, hinge) ? (SvIndex)elements->bends.count : SV_NONE;
            if (bend_of[e] != SV_NONE)
                SV_PUSH(elements->bends, blank_bend(fabric, hinge, bend_of[e]));
        }
    }
    return bend_of;
}

static double flexing_area(const SvFabric *fabric, const bool *held, SvIndex t) {
    const SvIndex *v = fabric->subdomain->rest.triangles[t].v;
    return held[v[0]] && held[v[1]] && held[v[2]] ? 0 : fabric->area[t];
}

// One of a triangle's edges, seen from the triangle.
typedef struct Side {
    SvIndex bend; // SV_NONE for a free edge
    int wing;     // which of the hinge's two triangles this is
    double sign;  // of the hinge's angle about the triangle's own normal, however the mesh is wound
} Side;

static void couple_sides(const Side sides[3], double form[3][3], double bend,
                         SvBendElement *elements) {
    for (int e = 0; e < 3; e++) {
        if (sides[e].bend == SV_NONE || !(form[e][e] > 0))
            continue;
        SvBendElement *element = &elements[sides[e].bend];
        double bound = form[e][e];
        for (int turn = 1; turn <= 2; turn++) {
            int f = (e + turn) % 3, k = 2 * sides[e].wing + turn;
            if (sides[f].bend == SV_NONE || !(form[f][f] > 0))
                continue;
            element->neighbour[k] = sides[f].bend;
            double coupling = form[SV_MIN(e, f)][SV_MAX(e, f)]; // the same bits from both sides
            element->coupling[k] = (float)(bend * sides[e].sign * sides[f].sign * coupling);
            bound += fabs(coupling) * sqrt(form[e][e] / form[f][f]);
        }
        element->coupling[0] += (float)(bend * form[e][e]);
        element->stiffness += (float)(HESSIAN_SHARE * bend * bound);
    }
}

static void couple_triangle(const SvFabric *fabric, const bool *held, const SvIndex *bend_of,
                            SvIndex t, SvBendElement *elements) {
    const SvIndex *v = fabric->subdomain->rest.triangles[t].v;
    Side sides[3];
    double flexing[3] = {0};
    for (int e = 0; e < 3; e++) {
        SvIndex edge = fabric->hinges.opposite[t].v[e];
        const SvHinge *hinge = &fabric->hinges.at[edge];
        int wing = hinge->triangle[1] == t;
        sides[e] = (Side){hinge->triangle[wing] == t ? bend_of[edge] : SV_NONE, wing,
                          v[(e + 1) % 3] == hinge->v[wing] ? 1 : -1};
        if (sides[e].bend != SV_NONE)
            flexing[e] = fabric->area[t] + flexing_area(fabric, held, hinge->triangle[!wing]);
    }
    SvVec3 corners[3];
    double form[3][3];
    sv_rest_corners(fabric, t, corners);
    sv_bending_form(corners, flexing, form);
    couple_sides(sides, form, sv_cloth_at(fabric, v[0])->material.bend, elements);
}

void sv_add_bends(const SvFabric *fabric, const bool *held, SvElements *elements) {
    SvIndex *bend_of = list_bends(fabric, elements);
    for (SvIndex t = 0; elements->bends.count > 0 && t < fabric->subdomain->rest.triangle_count;
         t++)
        if (flexing_area(fabric, held, t) > 0)
            couple_triangle(fabric, held, bend_of, t, elements->bends.items);
    free(bend_of);
}
