// Allocation. Nothing here returns NULL: running out of memory is fatal.
#ifndef SV_BASE_MEMORY_H
#define SV_BASE_MEMORY_H

#include <stddef.h>

// Owns allocations that die together. Zero-initialised, it is empty.
typedef struct SvArena {
    struct SvArenaBlock *blocks;
    size_t used, count, capacity; // blocks beyond `used` wait to be recycled
} SvArena;

// Zeroed and aligned to a cache line. Release it with free().
void *sv_allocate(size_t count, size_t size);

// As sv_allocate, but freed with the arena.
void *sv_arena_allocate(SvArena *arena, size_t count, size_t size);
void *sv_arena_copy(SvArena *arena, const void *source, size_t count, size_t size);
char *sv_arena_string(SvArena *arena, const char *text);

// Hands the arena a block from malloc, and returns it.
void *sv_arena_adopt(SvArena *arena, void *block);

// Hands the arena all that is in `other`, which is then empty.
void sv_arena_merge(SvArena *arena, SvArena *other);

// Ends the life of everything, but keeps the memory: the same run of allocations, at about the same
// sizes, then costs nothing.
void sv_arena_recycle(SvArena *arena);

// Frees everything. The arena is then empty, and may itself lie in one of its blocks.
void sv_arena_free(SvArena *arena);

#define SV_NEW(arena, type, count) ((type *)sv_arena_allocate(arena, (size_t)(count), sizeof(type)))

// A list that grows and keeps its memory when `count` is reset. Zero-initialised, it is empty.
// Release it with free(list.items).
#define SV_LIST(type)                                                                              \
    struct {                                                                                       \
        __typeof__(type) *items;                                                                   \
        size_t count, capacity;                                                                    \
    }

// Returns `items`, moved if need be so that it holds `needed` of them. New items are not zeroed.
void *sv_grow(void *items, size_t *capacity, size_t needed, size_t size);

static inline void *sv_reserve(void *items, size_t *capacity, size_t needed, size_t size) {
    return items && needed <= *capacity ? items : sv_grow(items, capacity, needed, size);
}

#define SV_RESERVE(list, needed)                                                                   \
    ((list).items = sv_reserve((list).items, &(list).capacity, needed, sizeof *(list).items))
#define SV_RESIZE(list, size) ((list).count = (size_t)(size), SV_RESERVE(list, (list).count))
#define SV_PUSH(list, ...)                                                                         \
    (SV_RESERVE(list, (list).count + 1), (list).items[(list).count] = (__VA_ARGS__), (list).count++)

// Gives the system back what has been freed, which the C library would otherwise keep.
void sv_return_free_memory(void);

// The most memory that this process has held, in bytes.
double sv_peak_memory(void);

#endif
