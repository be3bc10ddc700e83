// What a cut comes to, for any number of parts, found by one process. Nothing here is collective.
#ifndef SV_PARTITION_SURVEY_H
#define SV_PARTITION_SURVEY_H

#include "scene/outline.h"

typedef struct SvPartSurvey {
    SvIndex owned, ghosts; // as in its subdomain
    SvIndex cut_edges;     // from its vertices to those of other parts
    int neighbour_count;   // the parts that own its ghosts
} SvPartSurvey;

// Release it with sv_arena_free.
typedef struct SvSurvey {
    SvArena arena;
    SvGlobal vertices, triangles, edge_cut;
    int part_count;
    SvPartSurvey *parts;
} SvSurvey;

// The exact figures of a whole outline that has been cut. It grows only one part's border at a
// time.
SvSurvey sv_survey_outline(const SvScene *scene, const SvOutline *outline, int part_count);

// The part of each vertex, in the input's order, as a run on `part_count` ranks has it. Unlike the
// survey, it builds each whole cloth for a moment.
SvStatus sv_scene_owners(const SvScene *scene, int part_count, SvArena *arena, SvIndex **owner,
                         SvError *error);

#endif
