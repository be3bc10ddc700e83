// For messages that count things.
#ifndef SV_BASE_PLURAL_H
#define SV_BASE_PLURAL_H

#include <stdint.h>

static inline const char *sv_plural(int64_t count) {
    return count == 1 ? "" : "s";
}

#endif
