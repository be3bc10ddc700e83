// Culls neighbouring leaves of a cloth without visiting their pairs.
//
// Neighbours' bounds always overlap, yet their shape changes slowly. So when two are tested in
// full, a memo keeps their shape and their slack: the least by which any pair cleared its reach.
// While they stay, at both ends of a path, within less than that slack of a rigid image of that
// shape, no pair can have come within reach. A memo states a fact about a shape and so never goes
// stale, and it changes only the time that a query takes.
#ifndef SV_CONTACT_DETECTION_MEMO_H
#define SV_CONTACT_DETECTION_MEMO_H

#include "contact/detection/forest.h"

typedef struct SvMemo {
    int16_t shape[2][3][SV_LANES]; // [leaf][axis][slot], in the first leaf's frame
    float scale;                   // units of `shape` per metre
    float reach;                   // the multiple of the gaps that the slack lies beyond
    float slack;                   // m; negative if a pair was within reach
} SvMemo;

// The memos of own leaf k are start[k] up to start[k + 1].
typedef struct SvMemos {
    SvIndex *start, *partner;
    SvMemo *items;
} SvMemos;

// Makes blank memos for the leaves of a cloth that lie within `thickness` at rest, to which the
// forest must be fitted. They last as long as it does.
SvMemos sv_memos_create(SvForest *forest, double thickness);

// NULL if the meeting has none.
static inline SvMemo *sv_memo_of(const SvMemos *memos, const SvTree *own, SvMeeting meeting) {
    SvIndex leaf = meeting.a - own->first_leaf;
    if (!memos->items || leaf >= own->leaf_count)
        return NULL;
    for (SvIndex k = memos->start[leaf]; k < memos->start[leaf + 1]; k++)
        if (memos->partner[k] == meeting.b)
            return memos->items + k;
    return NULL;
}

typedef struct SvMemoKernels {
    // Notes the shape at the end of the path.
    void (*write)(SvMemo *memo, const SvFit *a, const SvFit *b, double reach, double slack);
    // Whether it proves that no pair comes within `reach` times its gap anywhere on the path.
    bool (*clears)(const SvMemo *memo, const SvFit *a, const SvFit *b, double reach,
                   double thickness);
    // The slack, in metres, that a memo of the path's end would need to cover its start.
    double (*straying_on_path)(const SvFit *a, const SvFit *b);
} SvMemoKernels;

extern const SvMemoKernels sv_memo_kernels_portable, sv_memo_kernels_avx2, sv_memo_kernels_avx512;

#endif
