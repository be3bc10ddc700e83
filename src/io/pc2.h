// Reading PC2 point caches.
#ifndef SV_IO_PC2_H
#define SV_IO_PC2_H

#include "base/error.h"
#include "base/index.h"
#include "base/vec3.h"

// Checks the header against `point_count` and the file's length.
SvStatus sv_pc2_count_samples(const char *path, SvIndex point_count, int *sample_count,
                              SvError *error);

SvStatus sv_pc2_read(const char *path, SvIndex point_count, int sample, SvVec3 *positions,
                     SvError *error);

#endif
