// Vertex positions over time, in a PC2 file or in numbered OBJ files.
#ifndef SV_IO_ANIMATION_H
#define SV_IO_ANIMATION_H

#include "base/error.h"
#include "base/index.h"
#include "base/memory.h"
#include "base/vec3.h"

// Holds no open file, so it needs no closing.
typedef struct SvAnimation {
    SvIndex vertex_count;
    int sample_count;
    const char *path;   // of a PC2 file, or of a sequence up to its number
    const char *suffix; // of a sequence, after its number; NULL for PC2
    int digits;         // the number is padded with zeros to this many
    int first_number;
} SvAnimation;

// `path` names a PC2 file, or a sequence by a %d or %04d in its last part. Checks, without reading
// the samples, that they are all there, and that a PC2 file has `vertex_count` points.
SvStatus sv_animation_open(SvArena *arena, const char *path, SvIndex vertex_count,
                           SvAnimation *animation, SvError *error);

// `sample` counts from 0. A failure may leave `positions` partly written.
SvStatus sv_animation_read(const SvAnimation *animation, int sample, SvVec3 *positions,
                           SvError *error);

#endif
