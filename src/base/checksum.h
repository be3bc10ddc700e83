// A fast 64-bit checksum, the same on every machine: XXH3.
#ifndef SV_BASE_CHECKSUM_H
#define SV_BASE_CHECKSUM_H

#include <stdint.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

// Seeded with each item's number, the items' checksums can be added up in any order, on any ranks.
static inline uint64_t sv_checksum(const void *bytes, size_t size, uint64_t seed) {
    return XXH3_64bits_withSeed(bytes, size, seed);
}

#endif
