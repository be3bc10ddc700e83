// Leaves that travel between ranks: the spatial halo, and narrow-phase work that is shared out.
// Everything here but creation and destruction is collective.
#ifndef SV_CONTACT_DETECTION_GUESTS_H
#define SV_CONTACT_DETECTION_GUESTS_H

#include "contact/detection/forest.h"
#include "contact/post.h"

typedef SV_LIST(SvMeeting) SvMeetingList;

typedef struct SvHost {
    SvPost parcels, errands;
    struct SvOutline *outlines; // per rank
    struct SvLoad *loads;       // per rank
    SvIndexList found;
    SvIndexList packed;   // the leaves posted to the present destination
    SvIndexList tickets;  // per leaf: its place among those, or SV_NONE
    SvGlobal handed_over; // meetings, in all
} SvHost;

SvHost sv_host_create(MPI_Comm comm);
void sv_host_destroy(SvHost *host);

// Of any two ranks, one lends the other those of its leaves that come within `margin` of a few
// boxes around the other's. Returns false, and lends nothing, unless every rank is `sound`.
bool sv_host_halo(SvHost *host, SvForest *forest, double margin, bool sound);

// Moves meetings, with their leaves, from ranks that have far more than the mean to those that have
// fewer. A rank's `fixed` meetings, which are not in the list, count towards its load.
void sv_host_share(SvHost *host, SvForest *forest, SvMeetingList *meetings, size_t fixed);

#endif
