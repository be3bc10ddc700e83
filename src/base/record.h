// Text of a bounded length, built without allocation.
#ifndef SV_BASE_RECORD_H
#define SV_BASE_RECORD_H

#include <stddef.h>

#include "base/error.h"

// Zero-initialised, it is empty.
typedef struct SvRecord {
    char text[4096];
    size_t length;
} SvRecord;

SV_PRINTF(2) void sv_record_add(SvRecord *record, const char *format, ...);

#endif
