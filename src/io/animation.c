#include "io/animation.h"

#include <dirent.h>
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/number.h"
#include "io/obj.h"
#include "io/pc2.h"
#include "io/text.h"

enum { DIGIT_LIMIT = 9 };

typedef struct Path {
    char text[2 * PATH_MAX];
} Path;

static const char *last_part(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static Path numbered_path(const SvAnimation *animation, int number) {
    Path path;
    snprintf(path.text, sizeof path.text, "%s%0*d%s", animation->path, animation->digits, number,
             animation->suffix);
    return path;
}

// The length of the %d or %0Nd at `at`, or 0.
static int placeholder_length(const char *at) {
    if (at[0] != '%')
        return 0;
    return at[1] == 'd' ? 2 : at[1] == '0' && sv_is_digit(at[2]) && at[3] == 'd' ? 4 : 0;
}

// Splits the pattern into the text before and after its number.
static SvStatus parse_pattern(SvArena *arena, const char *pattern, SvAnimation *animation,
                              SvError *error) {
    char *copy = sv_arena_string(arena, pattern);
    const char *at = last_part(pattern);
    char *out = copy + (at - pattern);
    bool valid = true;
    while (*at && valid) {
        int length = placeholder_length(at);
        if (length > 0) {
            valid = !animation->suffix;
            animation->digits = length == 4 ? at[2] - '0' : 0;
            *out++ = '\0';
            animation->suffix = out;
            at += length;
        } else {
            valid = at[0] != '%' || at[1] == '%';
            *out++ = *at;
            at += *at == '%' && valid ? 2 : 1;
        }
    }
    *out = '\0';
    animation->path = copy;
    if (valid && animation->suffix)
        return SV_OK;
    return sv_fail(error, SV_BAD_INPUT,
                   "%s: a sequence's name needs one %%d or %%04d for the number, and %%%% for any "
                   "other percent sign",
                   pattern);
}

// The number of the sequence's file of this name, or -1 if it is none of them.
static int number_of(const SvAnimation *animation, const char *name) {
    size_t before = strlen(last_part(animation->path)), after = strlen(animation->suffix);
    size_t end = strlen(name);
    if (end <= before + after || end - before - after > DIGIT_LIMIT)
        return -1;
    int number = 0;
    for (size_t i = before; i < end - after; i++) {
        if (!sv_is_digit(name[i]))
            return -1;
        number = 10 * number + (name[i] - '0');
    }
    return strcmp(last_part(numbered_path(animation, number).text), name) == 0 ? number : -1;
}

// Lists the directory, because counting upwards would take a missing file for the end.
static SvStatus find_range(SvArena *arena, const char *pattern, SvAnimation *animation,
                           SvError *error) {
    DIR *directory = opendir(dirname(sv_arena_string(arena, pattern)));
    if (!directory)
        return sv_fail(error, SV_BAD_INPUT, "%s: cannot list the directory: %s", pattern,
                       strerror(errno));
    int lowest = INT_MAX, highest = -1;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        int number = number_of(animation, entry->d_name);
        if (number >= 0) {
            lowest = SV_MIN(lowest, number);
            highest = SV_MAX(highest, number);
        }
    }
    closedir(directory);
    if (lowest > 1)
        return sv_fail(error, SV_BAD_INPUT,
                       "%s: a sequence starts at number 0 or 1, but neither '%s' nor '%s' is there",
                       pattern, last_part(numbered_path(animation, 0).text),
                       last_part(numbered_path(animation, 1).text));
    animation->first_number = lowest;
    animation->sample_count = highest - lowest + 1;
    return SV_OK;
}

static SvStatus check_files(const SvAnimation *animation, SvError *error) {
    int last = animation->first_number + animation->sample_count - 1;
    for (int number = animation->first_number; number <= last; number++) {
        FILE *file = NULL;
        uint64_t size = 0;
        if (sv_input_open(numbered_path(animation, number).text, &file, &size, error) != SV_OK)
            return sv_fail(error, SV_BAD_INPUT, "%s; the sequence needs every file up to number %d",
                           error->message, last);
        fclose(file);
    }
    return SV_OK;
}

SvStatus sv_animation_open(SvArena *arena, const char *path, SvIndex vertex_count,
                           SvAnimation *animation, SvError *error) {
    *animation = (SvAnimation){.vertex_count = vertex_count};
    const char *name = last_part(path), *extension = strrchr(name, '.');
    if (!strchr(name, '%') || (extension && strcasecmp(extension, ".pc2") == 0)) {
        animation->path = sv_arena_string(arena, path);
        return sv_pc2_count_samples(path, vertex_count, &animation->sample_count, error);
    }
    SV_TRY(parse_pattern(arena, path, animation, error));
    SV_TRY(find_range(arena, path, animation, error));
    return check_files(animation, error);
}

SvStatus sv_animation_read(const SvAnimation *animation, int sample, SvVec3 *positions,
                           SvError *error) {
    if (!animation->suffix)
        return sv_pc2_read(animation->path, animation->vertex_count, sample, positions, error);
    return sv_obj_read_positions(numbered_path(animation, animation->first_number + sample).text,
                                 animation->vertex_count, positions, error);
}
