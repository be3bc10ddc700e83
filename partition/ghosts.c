#include "partition/ghosts.h"

#include <stdlib.h>

static int compare_globals(const void *a, const void *b) {
    SvGlobal x = *(const SvGlobal *)a, y = *(const SvGlobal *)b;
    return (x > y) - (x < y);
}

SvGhosts sv_ghosts_among(SvArena *arena, SvGlobal first, SvIndex owned_count,
                         const SvGlobal *mentioned, size_t mention_count) {
    SV_LIST(SvGlobal) foreign = {0};
    SV_RESERVE(foreign, 1);
    for (size_t k = 0; k < mention_count; k++)
        if (mentioned[k] >= 0 && (mentioned[k] < first || mentioned[k] >= first + owned_count))
            SV_PUSH(foreign, mentioned[k]);
    qsort(foreign.items, foreign.count, sizeof(SvGlobal), compare_globals);
    size_t distinct = 0;
    for (size_t k = 0; k < foreign.count; k++)
        if (distinct == 0 || foreign.items[k] != foreign.items[distinct - 1])
            foreign.items[distinct++] = foreign.items[k];
    SvGhosts ghosts = {first, owned_count, (SvIndex)distinct,
                       sv_arena_copy(arena, foreign.items, distinct, sizeof(SvGlobal))};
    free(foreign.items);
    return ghosts;
}

SvIndex sv_local_number(const SvGhosts *ghosts, SvGlobal global) {
    if (global >= ghosts->first && global < ghosts->first + ghosts->owned_count)
        return (SvIndex)(global - ghosts->first);
    return ghosts->owned_count + sv_owner_of(ghosts->global, ghosts->count, global);
}
