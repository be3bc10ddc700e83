// The constraints that this rank owns, carried through Newton's iterations and from step to step.
#ifndef SV_CONTACT_ACTIVE_SET_H
#define SV_CONTACT_ACTIVE_SET_H

#include "contact/constraint.h"
#include "solver/links.h"

typedef SV_LIST(SvConstraint) SvConstraints;

// Zero-initialised, it is empty.
typedef struct SvActiveSet {
    SvConstraints current;
    SvConstraints previous;  // while `current` is being renewed
    size_t cursor;           // into `previous`
    double bracing;          // 1/m: a pair's stiffness against any correction, per unit of its load
    SvConstraints committed; // as the last step left them

    // Of the iteration under way.
    SvArena arena;
    SvSelection vertices;
    SvIndex *members; // four per constraint, current and then previous
    SvVec3 *forces;   // per constraint, as is `moves`
    SvVec3 *moves;
    SvLinkTerms terms;
} SvActiveSet;

// Collective.
void sv_active_set_destroy(SvActiveSet *set);

// Goes back to the end of the last step, or makes the present state that.
void sv_active_set_restore(SvActiveSet *set);
void sv_active_set_commit(SvActiveSet *set);

// Empties the set, for constraints to be offered in the order of their keys. Each gets the
// multipliers that it had before, and is kept if it is active. With any `bracing` the set also
// keeps, as they were, the loaded contacts that are not renewed. Close it after the last offer.
void sv_active_set_renew(SvActiveSet *set, double bracing);
void sv_active_set_offer(SvActiveSet *set, SvConstraint *constraint);
void sv_active_set_close(SvActiveSet *set);

// The most friction, in N, that the constraints which the last renewal dropped could have given.
double sv_active_set_lost_friction(const SvActiveSet *set);

// Adds the reactions to the forces and to the matrix. Per owned vertex, `mobility` is one over the
// mass, or zero if it is held. Collective.
void sv_active_set_apply(SvActiveSet *set, const double *mobility, double step_size,
                         SvMatrix *matrix, SvVec3 *forces);

// Notes how far `correction` moves each constraint, and returns this rank's part of the work that
// the reactions do on the way. Collective.
double sv_active_set_follow(SvActiveSet *set, const SvVec3 *correction);

// Updates the multipliers, once that share of the correction has been taken.
void sv_active_set_learn(SvActiveSet *set, double share);

#endif
