#include "io/mesh_file.h"

#include <stdlib.h>
#include <string.h>

#include "io/text.h"

enum { NAMES_LISTED = 12 };

static bool has_word(const char *words, const char *word) {
    size_t wanted = strlen(word);
    while (*words) {
        size_t length = strcspn(words, " \t");
        if (length == wanted && memcmp(words, word, length) == 0)
            return true;
        words += length + strspn(words + length, " \t");
    }
    return false;
}

static bool run_is_named(const SvFaceRun *run, const char *name) {
    return (run->object && strcmp(run->object, name) == 0) ||
           (run->groups && (strcmp(run->groups, name) == 0 || has_word(run->groups, name)));
}

static SvStatus refuse_group(const SvMeshFile *file, const char *wanted, SvError *error) {
    const char *names[NAMES_LISTED + 1];
    int count = 0;
    for (SvIndex i = 0; i < 2 * file->run_count && count <= NAMES_LISTED; i++) {
        const SvFaceRun *run = &file->runs[i / 2];
        const char *name = i % 2 ? run->groups : run->object;
        bool is_new = name && run->end > run->start;
        for (int k = 0; is_new && k < count; k++)
            is_new = names[k] != name && strcmp(names[k], name) != 0;
        if (is_new)
            names[count++] = name;
    }
    sv_set_error(error, SV_BAD_INPUT, "%s has no faces in a group or object named '%.*s'%s; %s",
                 file->path, sv_quoted_length(wanted, strlen(wanted)), wanted,
                 file->file_vertex ? " within the chosen group" : "",
                 count ? "choose from" : "it names none");
    for (int k = 0; k < SV_MIN(count, NAMES_LISTED); k++)
        sv_set_error(error, SV_BAD_INPUT, "%s%s '%.*s'", error->message, k ? "," : "",
                     sv_quoted_length(names[k], strlen(names[k])), names[k]);
    return sv_fail(error, SV_BAD_INPUT, "%s%s", error->message,
                   count > NAMES_LISTED ? " and more" : "");
}

SvStatus sv_mesh_file_find_group(const SvMeshFile *file, const char *name, bool *member,
                                 SvError *error) {
    bool found = false;
    for (const SvFaceRun *run = file->runs; run < file->runs + file->run_count; run++) {
        bool named = run->end > run->start && run_is_named(run, name);
        for (SvIndex t = run->start; t < run->end; t++)
            member[t] = named;
        found |= named;
    }
    return found ? SV_OK : refuse_group(file, name, error);
}

SvStatus sv_mesh_file_keep_group(SvMeshFile *file, const char *name, SvError *error) {
    bool *member = SV_NEW(&file->arena, bool, file->mesh.triangle_count);
    SV_TRY(sv_mesh_file_find_group(file, name, member, error));
    SvIndex kept = 0;
    for (SvFaceRun *run = file->runs; run < file->runs + file->run_count; run++) {
        SvIndex length = run->end > run->start && member[run->start] ? run->end - run->start : 0;
        run->start = kept;
        run->end = kept += length;
    }
    file->file_vertex = SV_NEW(&file->arena, SvIndex, file->mesh.vertex_count);
    sv_mesh_keep(&file->mesh, member, file->file_vertex);
    return SV_OK;
}
