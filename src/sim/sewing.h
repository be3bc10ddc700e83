// Stitches as constraints: threads that cannot stretch, and that shorten until their seams close.
#ifndef SV_SIM_SEWING_H
#define SV_SIM_SEWING_H

#include "contact/active_set.h"
#include "contact/findings.h"
#include "sim/loads.h"

// Everything here is collective. Zero-initialised, it has no stitches.
typedef struct SvSewing {
    SvArena arena;
    const SvScene *scene;
    bool present; // on any rank
    SvIndex count;
    struct SvThread *threads; // those of the owned vertices, in the order of their keys
    SvSelection vertices;
    SvVec3 *start, *end; // per member of the selection
    double closing_time;
    bool *open; // per cloth: it starts with seams that take more than a step to close
} SvSewing;

// `start` is the state at time 0.
SvSewing sv_sewing_create(const SvSystem *system, const SvState *start);
void sv_sewing_destroy(SvSewing *sewing);

// A flag per cloth, or NULL for none. Such cloth has no friction, which would trap folds in its
// seams. Not collective.
const bool *sv_cloths_being_sewn(const SvSewing *sewing, double end_time);

// Panels would fall before they were joined, so until then they float in a thick air. Not
// collective.
void sv_sewing_set_climates(const SvSewing *sewing, double end_time, SvClimate *climates);

// The length of the longest stitch, or -1 if there are none.
double sv_widest_seam(SvSewing *sewing, MPI_Comm comm, const SvVec3 *x);

// Comes after all other constraints.
void sv_offer_stitches(SvSewing *sewing, const SvLoads *loads, const SvVec3 *trial,
                       SvActiveSet *set, SvFindings *findings);

#endif
