#include "contact/detection/guests.h"

#include <stdlib.h>

enum { OUTLINE_DEPTH = 3, OUTLINE_BOXES = 1 << OUTLINE_DEPTH };

// Sending a meeting's leaves out and its pairs back costs about half as much as testing it, so a
// rank keeps up to this multiple of the mean load, and this many meetings more.
#define TOLERATED_SHARE 1.3
enum { TOLERATED_MEETINGS = 64 };

typedef struct SvOutline {
    SvDop boxes[OUTLINE_BOXES];
    int count;
    bool sound;
} SvOutline;

typedef struct SvLoad {
    SvGlobal total, movable; // meetings
} SvLoad;

typedef struct Parcel {
    SvLeaf leaf;
    SvPoint points[SV_LANES];
} Parcel;

// A meeting for another rank. A leaf is an obstacle's, which every rank has under the same number,
// or -1 - k for the sender's k-th parcel.
typedef struct Errand {
    SvMeeting meeting;
    int sender;
} Errand;

SvHost sv_host_create(MPI_Comm comm) {
    size_t ranks = (size_t)sv_rank_count(comm);
    return (SvHost){.parcels = sv_post_create(comm, sizeof(Parcel)),
                    .errands = sv_post_create(comm, sizeof(Errand)),
                    .outlines = sv_allocate(ranks, sizeof(SvOutline)),
                    .loads = sv_allocate(ranks, sizeof(SvLoad))};
}

void sv_host_destroy(SvHost *host) {
    sv_post_destroy(&host->parcels);
    sv_post_destroy(&host->errands);
    free(host->outlines);
    free(host->loads);
    free(host->found.items);
    free(host->packed.items);
    free(host->tickets.items);
}

// Posts a leaf, unless it is already on its way to this destination, and returns its ticket.
static SvIndex pack(SvHost *host, const SvForest *forest, SvIndex leaf, int rank) {
    while (host->tickets.count <= (size_t)leaf)
        SV_PUSH(host->tickets, SV_NONE);
    if (host->tickets.items[leaf] == SV_NONE) {
        host->tickets.items[leaf] = (SvIndex)SV_PUSH(host->packed, leaf);
        Parcel *parcel = sv_post_to(&host->parcels, rank);
        parcel->leaf = forest->leaves.items[leaf];
        for (int slot = 0; slot < SV_LANES; slot++)
            parcel->points[slot] = forest->points.items[parcel->leaf.point[slot]];
    }
    return host->tickets.items[leaf];
}

static void close_destination(SvHost *host) {
    while (host->packed.count > 0)
        host->tickets.items[host->packed.items[--host->packed.count]] = SV_NONE;
}

static void receive_parcels(SvHost *host, SvForest *forest) {
    size_t count;
    const Parcel *parcels = sv_post_exchange(&host->parcels, &count);
    SV_RESIZE(forest->fits, forest->leaves.count + count);
    for (size_t k = 0; k < count; k++) {
        SvLeaf leaf = parcels[k].leaf;
        for (int slot = 0; slot < SV_LANES; slot++)
            leaf.point[slot] = slot < leaf.slot_count
                                   ? (SvIndex)SV_PUSH(forest->points, parcels[k].points[slot])
                                   : leaf.point[0];
        forest->kernels->fit_leaf(&leaf, forest->points.items,
                                  forest->fits.items + forest->leaves.count);
        SV_PUSH(forest->leaves, leaf);
    }
}

static void outline_below(const SvTree *tree, SvIndex node, int depth, SvOutline *outline) {
    if (depth == 0 || tree->nodes[node].leaf != SV_NONE) {
        outline->boxes[outline->count++] = tree->bounds[node];
        return;
    }
    outline_below(tree, node + 1, depth - 1, outline);
    outline_below(tree, tree->nodes[node + 1].skip, depth - 1, outline);
}

// True for one order of any two ranks, and for about half of each rank's partners.
static bool lends_to(int lender, int borrower) {
    return lender != borrower && (lender < borrower) == ((lender + borrower) % 2 == 0);
}

bool sv_host_halo(SvHost *host, SvForest *forest, double margin, bool sound) {
    int ranks = host->parcels.ranks;
    if (ranks == 1)
        return sound;
    SvOutline own = {.sound = sound};
    if (forest->own.node_count > 0)
        outline_below(&forest->own, 0, OUTLINE_DEPTH, &own);
    sv_post_announce(&host->parcels, &own, host->outlines, sizeof own);
    for (int rank = 0; rank < ranks; rank++)
        if (!host->outlines[rank].sound)
            return false;
    for (int rank = 0; rank < ranks; rank++) {
        if (!lends_to(host->parcels.rank, rank))
            continue;
        host->found.count = 0;
        for (int box = 0; box < host->outlines[rank].count; box++) {
            SvDop bounds = sv_dop_grown(host->outlines[rank].boxes + box, margin);
            forest->kernels->search(&forest->own, 0, &bounds, &host->found);
        }
        for (size_t k = 0; k < host->found.count; k++)
            pack(host, forest, host->found.items[k], rank);
        close_destination(host);
    }
    receive_parcels(host, forest);
    return true;
}

static SvGlobal surplus(SvLoad load, SvGlobal mean) {
    bool tolerated = (double)load.total <= TOLERATED_SHARE * (double)mean + TOLERATED_MEETINGS;
    return tolerated ? 0 : SV_MIN(load.total - mean, load.movable);
}

static void hand_over(SvHost *host, const SvForest *forest, SvMeetingList *meetings, SvGlobal count,
                      int rank) {
    host->handed_over += count;
    for (SvGlobal k = 0; k < count; k++) {
        SvMeeting meeting = meetings->items[--meetings->count];
        meeting.a = -1 - pack(host, forest, meeting.a, rank);
        if (meeting.b >= forest->own.first_leaf)
            meeting.b = -1 - pack(host, forest, meeting.b, rank);
        *(Errand *)sv_post_to(&host->errands, rank) = (Errand){meeting, host->errands.rank};
    }
    close_destination(host);
}

// Lays all surpluses end to end beside all shortfalls, so that each rank sees where its own go.
// Returns whether any rank has one.
static bool post_surplus(SvHost *host, const SvForest *forest, SvMeetingList *meetings) {
    int ranks = host->errands.ranks, own = host->errands.rank;
    SvGlobal total = 0, ahead = 0, all = 0;
    for (int rank = 0; rank < ranks; rank++)
        total += host->loads[rank].total;
    SvGlobal mean = (total + ranks - 1) / ranks;
    for (int rank = 0; rank < ranks; rank++) {
        ahead = rank == own ? all : ahead;
        all += surplus(host->loads[rank], mean);
    }
    SvGlobal left = surplus(host->loads[own], mean);
    for (int rank = 0; rank < ranks && left > 0; rank++) {
        SvGlobal room = SV_MAX(mean - host->loads[rank].total, 0), taken = SV_MIN(room, ahead);
        SvGlobal given = SV_MIN(room - taken, left);
        hand_over(host, forest, meetings, given, rank);
        ahead -= taken;
        left -= given;
    }
    return all > 0;
}

void sv_host_share(SvHost *host, SvForest *forest, SvMeetingList *meetings, size_t fixed) {
    if (host->errands.ranks == 1)
        return;
    SvLoad load = {(SvGlobal)(meetings->count + fixed), (SvGlobal)meetings->count};
    sv_post_announce(&host->errands, &load, host->loads, sizeof load);
    if (!post_surplus(host, forest, meetings))
        return;
    SvIndex first_parcel = (SvIndex)forest->leaves.count;
    receive_parcels(host, forest);
    size_t count;
    const Errand *errands = sv_post_exchange(&host->errands, &count);
    for (size_t k = 0; k < count; k++) {
        SvIndex first = first_parcel + host->parcels.received_at[errands[k].sender];
        SvMeeting meeting = errands[k].meeting;
        SV_PUSH(*meetings, (SvMeeting){first - 1 - meeting.a,
                                       meeting.b < 0 ? first - 1 - meeting.b : meeting.b});
    }
}
