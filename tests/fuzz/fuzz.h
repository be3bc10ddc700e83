// What the fuzzers share. They write their input into the current directory.
#ifndef SV_TESTS_FUZZ_H
#define SV_TESTS_FUZZ_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

#define REQUIRE(condition) ((condition) ? (void)0 : fail_requirement(#condition))

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline _Noreturn void fail_requirement(const char *condition) {
    fprintf(stderr, "not so: %s\n", condition);
    abort();
}

static inline void write_input(const char *path, const void *data, size_t size) {
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

// Input may only be refused as bad, with a message that says `where`.
static inline int is_accepted(SvStatus status, const SvError *error, const char *where) {
    REQUIRE(status == SV_OK || (status == SV_BAD_INPUT && strstr(error->message, where)));
    return status == SV_OK;
}

#endif
