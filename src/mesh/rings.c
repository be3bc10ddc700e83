#include "mesh/rings.h"

#include <stdlib.h>

typedef struct Set {
    uint64_t *bits;
    SvIndex count;
} Set;

static Set empty_set(SvArena *arena, SvIndex range) {
    return (Set){SV_NEW(arena, uint64_t, range / 64 + 1), 0};
}

// Returns whether the member is new.
static bool enter(Set *set, SvIndex member) {
    uint64_t bit = (uint64_t)1 << member % 64, *word = &set->bits[member / 64];
    if (*word & bit)
        return false;
    *word |= bit;
    set->count++;
    return true;
}

static SvIndex *members_of(SvArena *arena, const Set *set) {
    SvIndex *members = SV_NEW(arena, SvIndex, set->count);
    for (SvIndex word = 0, listed = 0; listed < set->count; word++)
        for (uint64_t bits = set->bits[word]; bits; bits &= bits - 1)
            members[listed++] = 64 * word + __builtin_ctzll(bits);
    return members;
}

SvSubmesh sv_rings_around(SvArena *arena, const SvMesh *mesh, const SvGraph *fans,
                          const SvIndex *centre, SvIndex centre_count, int rings) {
    SvArena scratch = {0};
    Set vertices = empty_set(&scratch, mesh->vertex_count);
    Set triangles = empty_set(&scratch, mesh->triangle_count);
    SV_LIST(SvIndex) reached = {0};
    for (SvIndex k = 0; k < centre_count; k++)
        if (enter(&vertices, centre[k]))
            SV_PUSH(reached, centre[k]);
    for (size_t next = 0; rings > 0; rings--)
        for (size_t ring_end = reached.count; next < ring_end; next++) {
            SvIndex i = reached.items[next];
            for (SvIndex k = fans->start[i]; k < fans->start[i + 1]; k++) {
                if (!enter(&triangles, fans->neighbours[k]))
                    continue;
                const SvIndex *v = mesh->triangles[fans->neighbours[k]].v;
                for (int corner = 0; corner < 3; corner++)
                    if (enter(&vertices, v[corner]))
                        SV_PUSH(reached, v[corner]);
            }
        }
    SvSubmesh found = {vertices.count, triangles.count, members_of(arena, &vertices),
                       members_of(arena, &triangles)};
    free(reached.items);
    sv_arena_free(&scratch);
    return found;
}
