// For tests of readers: a scratch directory to work in, and files to put there.
#ifndef SV_TESTS_INPUT_FILES_H
#define SV_TESTS_INPUT_FILES_H

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "scene/scene.h"
#include "unit.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

#define assert_vector(value, x_, y_, z_, tolerance)                                                \
    assert_near(sv_distance(value, (SvVec3){x_, y_, z_}), 0, tolerance)

// `error` is in scope wherever these two are used.
#define assert_ok(call) check_outcome(call, SV_OK, &error, "", __FILE__, __LINE__)
#define assert_refused(call, words)                                                                \
    check_outcome(call, SV_BAD_INPUT, &error, words, __FILE__, __LINE__)

static inline void check_outcome(SvStatus status, SvStatus expected, const SvError *error,
                                 const char *words, const char *file, int line) {
    if (status == expected && (status == SV_OK || strstr(error->message, words)))
        return;
    print_error("status %d and \"%s\", not %d and \"%s\"\n", status,
                status == SV_OK ? "" : error->message, expected, words);
    _fail(file, line);
    abort(); // not reached, which static analysis cannot tell from cmocka's header
}

// A group's set-up: makes a new directory, and makes it the current one.
static inline int enter_scratch(void **state) {
    char name[] = "scratch-XXXXXX";
    if (!mkdtemp(name) || chdir(name) != 0)
        return -1;
    *state = getcwd(NULL, 0);
    return 0;
}

static inline int remove_entry(const char *path, const struct stat *facts, int kind,
                               struct FTW *place) {
    (void)facts, (void)kind, (void)place;
    return remove(path);
}

static inline int leave_scratch(void **state) {
    int result = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

static inline void write_bytes(const char *path, const void *bytes, size_t size) {
    remove(path); // some file systems flush a file that is truncated and written again
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

static inline void write_file(const char *path, const char *text) {
    write_bytes(path, text, strlen(text));
}

// Reads `yaml` as the file s.yaml, with one override or none.
static inline SvStatus read_scene(const char *yaml, const char *setting, SvScene **scene,
                                  SvError *error) {
    write_file("s.yaml", yaml);
    return sv_scene_read("s.yaml", setting != NULL, &setting, scene, error);
}

#endif
