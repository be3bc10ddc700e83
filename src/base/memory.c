#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#ifdef __linux__
#include <malloc.h>
#endif

#include "base/error.h"

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static _Noreturn void out_of_memory(size_t count, size_t size) {
    sv_fatal("out of memory while asking for %.0f MiB; use more nodes or a smaller mesh",
             (double)count * (double)size / (1 << 20));
}

static size_t bytes_of(size_t count, size_t size) {
    if (size != 0 && count > SIZE_MAX / 2 / size)
        out_of_memory(count, size);
    return count * size == 0 ? 1 : count * size;
}

#ifdef __linux__
// Huge pages spare the sweeps their TLB misses, and the set-up most of its page faults. The advice
// covers every page that the block touches, since a mapping that it split could not grow in place.
static void ask_for_huge_pages(void *block, size_t bytes) {
    if (bytes < HUGE_PAGE)
        return;
    size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    madvise((char *)block - before, before + malloc_usable_size(block), MADV_HUGEPAGE);
}

// Linux clears a dropped page when it is next touched. So a large array costs nothing until it is
// used, is cleared only once, and lands in the memory of the socket whose thread uses it.
static void clear(char *block, size_t bytes) {
    size_t dropped = bytes >= 4 * (size_t)HUGE_PAGE ? bytes - bytes % HUGE_PAGE : 0;
    if (dropped > 0 && madvise(block, dropped, MADV_DONTNEED) != 0)
        dropped = 0;
    memset(block + dropped, 0, bytes - dropped);
}
#else
#define ask_for_huge_pages(block, bytes) (void)0
#define clear(block, bytes) memset(block, 0, bytes)
#endif

// Inlined, it trips a false dangling-pointer warning in GCC 12.
__attribute__((noinline)) void *sv_allocate(size_t count, size_t size) {
    size_t bytes = bytes_of(count, size);
    void *block = NULL;
    if (posix_memalign(&block, bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, bytes) != 0)
        out_of_memory(count, size);
    ask_for_huge_pages(block, bytes);
    clear(block, bytes);
    return block;
}

void *sv_grow(void *items, size_t *capacity, size_t needed, size_t size) {
    size_t grown = *capacity + *capacity / 2 + 16;
    *capacity = needed > grown ? needed : grown;
    void *moved = realloc(items, bytes_of(*capacity, size));
    if (!moved)
        out_of_memory(*capacity, size);
    ask_for_huge_pages(moved, *capacity * size);
    return moved;
}

void sv_return_free_memory(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

typedef struct SvArenaBlock {
    void *memory;
    size_t bytes; // 0 if unknown
} Block;

static void *keep(SvArena *arena, Block block) {
    if (arena->used < arena->count)
        free(arena->blocks[arena->used].memory);
    else
        arena->blocks = sv_reserve(arena->blocks, &arena->capacity, ++arena->count, sizeof block);
    arena->blocks[arena->used++] = block;
    return block.memory;
}

void *sv_arena_adopt(SvArena *arena, void *block) {
    return keep(arena, (Block){block, 0});
}

void sv_arena_merge(SvArena *arena, SvArena *other) {
    for (size_t i = 0; i < other->count; i++)
        keep(arena, other->blocks[i]);
    other->count = 0;
    sv_arena_free(other);
}

void *sv_arena_allocate(SvArena *arena, size_t count, size_t size) {
    size_t bytes = bytes_of(count, size);
    if (arena->used < arena->count) {
        if (arena->blocks[arena->used].bytes >= bytes)
            return memset(arena->blocks[arena->used++].memory, 0, bytes);
        bytes += bytes / 2; // what has grown once will grow again
    }
    return keep(arena, (Block){sv_allocate(bytes, 1), bytes});
}

void sv_arena_recycle(SvArena *arena) {
    arena->used = 0;
}

void *sv_arena_copy(SvArena *arena, const void *source, size_t count, size_t size) {
    void *copy = sv_arena_allocate(arena, count, size);
    return count == 0 ? copy : memcpy(copy, source, count * size);
}

char *sv_arena_string(SvArena *arena, const char *text) {
    return sv_arena_copy(arena, text, strlen(text) + 1, 1);
}

void sv_arena_free(SvArena *arena) {
    SvArena doomed = *arena;
    *arena = (SvArena){0};
    for (size_t i = 0; i < doomed.count; i++)
        free(doomed.blocks[i].memory);
    free(doomed.blocks);
}

double sv_peak_memory(void) {
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024.0 * (double)usage.ru_maxrss : 0;
}
