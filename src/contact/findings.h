// What a look at the end of a step has found.
#ifndef SV_CONTACT_FINDINGS_H
#define SV_CONTACT_FINDINGS_H

#include <stdbool.h>

#include "base/collective.h"
#include "base/vec3.h"

typedef struct SvFindings {
    SvGlobal contacts;    // pairs that end within their gap, or nearly
    double smallest_gap;  // m, between any of those; INFINITY if there are none
    double lost_friction; // N, with the contacts that have ended since the look before
    SvGlobal tight;       // constraints that are violated enough to be worth another iteration
    SvGlobal blocked;     // constraints that forbid this end
    SvVec3 place;         // of one of the blocked
    bool overstretched;   // that one is a strain limit, not a contact
} SvFindings;

static inline SvFindings sv_no_findings(void) {
    return (SvFindings){.smallest_gap = INFINITY};
}

static inline void sv_note_blocked(SvFindings *findings, SvVec3 place, bool overstretched) {
    if (findings->blocked++ > 0)
        return;
    findings->place = place;
    findings->overstretched = overstretched;
}

SvFindings sv_joined_findings(const SvFindings *first, const SvFindings *second);

// Joins every rank's findings. Collective.
void sv_share_findings(MPI_Comm comm, SvFindings *findings);

// The failure of a step that stays blocked.
SvStatus sv_report_blocked(const SvFindings *findings, SvError *error);

// The failure of a step whose path detection cannot follow.
SvStatus sv_report_unbounded(SvError *error);

#endif
