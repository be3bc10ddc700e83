// What every unit test includes: cmocka, a comparison of doubles, and seeded random numbers.
#ifndef SV_TESTS_UNIT_H
#define SV_TESTS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "base/vec3.h"

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)

static inline void check_near(double value, double expected, double tolerance, const char *text,
                              const char *file, int line) {
    if (!(fabs(value - expected) <= tolerance)) {
        print_error("%s is %.12g, not %.12g within %g\n", text, value, expected, tolerance);
        _fail(file, line);
    }
}

// The folder of third-party files. Skips the test if there is none.
static inline const char *test_data(void) {
    const char *folder = getenv("SELVEDGE_TEST_DATA");
    if (!folder)
        skip();
    return folder;
}

// Uniform in [low, high), from Knuth's 64-bit linear congruential generator.
static inline double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005ULL + 1442695040888963407ULL;
    return low + (high - low) * (double)(*seed >> 11) * 0x1p-53;
}

// Uniform in the cube of half-width `reach`.
static inline SvVec3 random_vector(uint64_t *seed, double reach) {
    double x = random_between(seed, -reach, reach);
    double y = random_between(seed, -reach, reach);
    return (SvVec3){x, y, random_between(seed, -reach, reach)};
}

#endif
