// Arrays laid end to end, for a message or a file.
#ifndef SV_BASE_BYTES_H
#define SV_BASE_BYTES_H

#include <stdint.h>
#include <string.h>

#include "base/memory.h"

typedef SV_LIST(uint8_t) SvBytes;

// Lengthens `bytes`, and returns the new part for the caller to fill.
static inline uint8_t *sv_extend(SvBytes *bytes, size_t size) {
    SV_RESIZE(*bytes, bytes->count + size);
    return bytes->items + bytes->count - size;
}

static inline void sv_put_bytes(SvBytes *bytes, const void *source, size_t size) {
    memcpy(sv_extend(bytes, size), source, size);
}

typedef struct SvByteReader {
    const uint8_t *next;
    size_t left;
} SvByteReader;

// A copy of the next `size` bytes, or NULL if there are fewer.
static inline void *sv_take_copy(SvByteReader *reader, SvArena *arena, size_t size) {
    if (size > reader->left)
        return NULL;
    *reader = (SvByteReader){reader->next + size, reader->left - size};
    return sv_arena_copy(arena, reader->next - size, size, 1);
}

#endif
