#include "io/pc2.h"

#include <stdbool.h>
#include <string.h>

#include "io/text.h"

// The header is the signature, then five little-endian words: version, points, start frame, frames
// per sample, samples. Each sample is three floats per point.
enum { VERSION_AT = 12, POINTS_AT = 16, SAMPLES_AT = 28, HEADER_BYTES = 32, POINT_BYTES = 12 };
static const char signature[] = "POINTCACHE2";

static uint32_t word_at(const unsigned char *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static double float_at(const unsigned char *bytes) {
    uint32_t word = word_at(bytes);
    float value = 0;
    memcpy(&value, &word, sizeof value);
    return value;
}

static SvStatus read_header(const char *path, FILE *file, uint64_t size, SvIndex point_count,
                            int *sample_count, SvError *error) {
    unsigned char header[HEADER_BYTES];
    if (fread(header, sizeof header, 1, file) != 1 ||
        memcmp(header, signature, sizeof signature) != 0)
        return sv_fail(error, SV_BAD_INPUT,
                       "%s: the file has no PC2 header; name a PC2 file, or OBJ files by a pattern "
                       "such as body_%%04d.obj",
                       path);
    uint32_t version = word_at(header + VERSION_AT), points = word_at(header + POINTS_AT);
    uint32_t samples = word_at(header + SAMPLES_AT);
    if (version != 1)
        return sv_fail(error, SV_BAD_INPUT, "%s: the PC2 version is %u; export version 1", path,
                       version);
    if (points != (uint32_t)point_count)
        return sv_fail(error, SV_BAD_INPUT,
                       "%s: the file has %u points, but its mesh's file has %d vertices; export "
                       "both with the same vertices",
                       path, points, point_count);
    uint64_t sample_bytes = (uint64_t)points * POINT_BYTES, body = size - HEADER_BYTES;
    if (samples == 0 || samples > INT32_MAX || body % samples != 0 ||
        body / samples != sample_bytes)
        return sv_fail(error, SV_BAD_INPUT,
                       "%s: the header gives %u samples of %llu bytes, and %llu bytes follow it; "
                       "the file is cut short or damaged, so copy or export it again",
                       path, samples, (unsigned long long)sample_bytes, (unsigned long long)body);
    *sample_count = (int)samples;
    return SV_OK;
}

SvStatus sv_pc2_count_samples(const char *path, SvIndex point_count, int *sample_count,
                              SvError *error) {
    FILE *file = NULL;
    uint64_t size = 0;
    SV_TRY(sv_input_open(path, &file, &size, error));
    SvStatus status = read_header(path, file, size, point_count, sample_count, error);
    fclose(file);
    return status;
}

static SvStatus read_sample(const char *path, FILE *file, SvIndex point_count, int sample,
                            SvVec3 *positions, SvError *error) {
    off_t start = HEADER_BYTES + (off_t)sample * point_count * POINT_BYTES;
    bool readable = fseeko(file, start, SEEK_SET) == 0;
    for (SvIndex i = 0; i < point_count; i++) {
        unsigned char point[POINT_BYTES];
        if (!readable || fread_unlocked(point, sizeof point, 1, file) != 1)
            return sv_fail(
                error, SV_BAD_INPUT,
                "%s: cannot read sample %d; the file has changed, or its disk has failed", path,
                sample);
        SvVec3 x = positions[i] =
            (SvVec3){float_at(point), float_at(point + 4), float_at(point + 8)};
        if (!isfinite(x.x + x.y + x.z))
            return sv_fail(error, SV_BAD_INPUT,
                           "%s: point %d of sample %d is not finite; export the file again", path,
                           i, sample);
    }
    return SV_OK;
}

SvStatus sv_pc2_read(const char *path, SvIndex point_count, int sample, SvVec3 *positions,
                     SvError *error) {
    FILE *file = NULL;
    uint64_t size = 0;
    SV_TRY(sv_input_open(path, &file, &size, error));
    SvStatus status = read_sample(path, file, point_count, sample, positions, error);
    fclose(file);
    return status;
}
