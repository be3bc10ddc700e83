#include "device/slices.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static SvIndex slice_count(SvIndex row_count) {
    return (row_count + SV_SLICE - 1) / SV_SLICE;
}

// Release them with free().
static SvIndex *find_starts(const SvIndex *row_start, SvIndex row_count) {
    SvIndex *starts = sv_allocate((size_t)slice_count(row_count) + 1, sizeof *starts);
    for (SvIndex slice = 0; slice < slice_count(row_count); slice++) {
        SvGlobal longest = 0;
        for (SvIndex i = slice * SV_SLICE; i < SV_MIN(row_count, (slice + 1) * SV_SLICE); i++)
            longest = SV_MAX(longest, row_start[i + 1] - row_start[i]);
        if (starts[slice] + (longest + 1) * SV_SLICE > INT32_MAX)
            sv_fatal("one rank's device would hold a list of over 2^31 entries; use more ranks");
        starts[slice + 1] = (SvIndex)(starts[slice] + longest * SV_SLICE);
    }
    return starts;
}

SvSlices sv_slices_create(SvDevice *device, const SvIndex *row_start, SvIndex row_count) {
    SvIndex *starts = find_starts(row_start, row_count), count = slice_count(row_count);
    SvSlices slices = {device, row_count, starts[count], row_start,
                       sv_buffer(device, starts, (size_t)count + 1, sizeof *starts)};
    free(starts);
    return slices;
}

void sv_slices_lay_out(const SvSlices *slices, const void *items, size_t size, void *entries) {
    const SvIndex *row_start = slices->row_start;
    SvIndex *starts = find_starts(row_start, slices->row_count);
    for (SvIndex i = 0; i < slices->row_count; i++) {
        size_t entry = (size_t)starts[i / SV_SLICE] + (size_t)i % SV_SLICE;
        for (SvIndex k = row_start[i]; k < row_start[i + 1]; k++, entry += SV_SLICE)
            memcpy((char *)entries + entry * size, (const char *)items + (size_t)k * size, size);
    }
    free(starts);
}

SvBuffer sv_slices_fill(const SvSlices *slices, const void *items, size_t size) {
    void *entries = sv_allocate((size_t)slices->entry_count, size);
    sv_slices_lay_out(slices, items, size, entries);
    SvBuffer buffer = sv_buffer(slices->device, entries, (size_t)slices->entry_count, size);
    free(entries);
    return buffer;
}
