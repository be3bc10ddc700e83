#include "io/run_directory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

#define SCENE_FILE "scene.yaml"
#define PROGRAM "selvedge"
#define SCENE_MARK "# The scene as selvedge ran it. format_version: "

SvSurfaceNames sv_surface_names(SvSurface surface) {
    static const SvSurfaceNames names[SV_SURFACE_COUNT] = {
        [SV_SURFACE_CLOTH] = {"frames", "run.xdmf", "triangles"},
        [SV_SURFACE_OBSTACLES] = {"obstacles", "obstacles.xdmf", "obstacle_triangles"},
    };
    return names[surface];
}

static SvPath inside(const SvRunDirectory *directory, const char *name) {
    return sv_path("%s/%s", directory->path.text, name);
}

static bool exists(const char *path) {
    struct stat facts;
    return lstat(path, &facts) == 0;
}

typedef SvStatus Visitor(const char *path, SvError *error);

static bool is_frame_name(const char *name) {
    size_t digits = strspn(name, "0123456789");
    return digits >= 6 && (strcmp(name + digits, ".h5") == 0 ||
                           strcmp(name + digits, ".h5" SV_PARTIAL_SUFFIX) == 0);
}

static SvStatus visit_frames(const char *folder, Visitor *visit, SvError *error) {
    DIR *listing = opendir(folder);
    SvStatus status = SV_OK;
    if (!listing)
        return status;
    for (struct dirent *entry; status == SV_OK && (entry = readdir(listing));)
        if (is_frame_name(entry->d_name))
            status = visit(sv_path("%s/%s", folder, entry->d_name).text, error);
    closedir(listing);
    return status;
}

// Visits each name that a run's results may have, whether or not a file has it.
static SvStatus visit_results(const SvRunDirectory *directory, Visitor *visit, SvError *error) {
    for (int surface = 0; surface < SV_SURFACE_COUNT; surface++) {
        SvSurfaceNames names = sv_surface_names(surface);
        SV_TRY(visit(inside(directory, names.index).text, error));
        SV_TRY(visit_frames(inside(directory, names.folder).text, visit, error));
    }
    SV_TRY(visit(inside(directory, SV_MESH_FILE).text, error));
    return visit(inside(directory, SV_STEPS_FILE).text, error);
}

static SvStatus refuse_if_present(const char *path, SvError *error) {
    if (!exists(path))
        return SV_OK;
    return sv_fail(error, SV_BAD_INPUT,
                   "%s would be replaced, but is not part of an earlier run, so even --overwrite "
                   "leaves it alone; move it, or choose another output directory",
                   path);
}

static SvStatus remove_if_present(const char *path, SvError *error) {
    if (unlink(path) == 0 || errno == ENOENT)
        return SV_OK;
    return sv_fail(error, SV_FAILED, "cannot remove the earlier run's %s: %s; remove it by hand",
                   path, strerror(errno));
}

static bool holds_run(const SvRunDirectory *directory) {
    json_t *summary = json_load_file(inside(directory, SV_SUMMARY_FILE).text, 0, NULL);
    const char *program = json_string_value(json_object_get(summary, "program"));
    bool ours = program && strcmp(program, PROGRAM) == 0;
    json_decref(summary);
    return ours;
}

static bool is_marked_scene(const char *path) {
    char start[sizeof SCENE_MARK + 3] = ""; // with room for an editor's byte-order mark
    FILE *file = fopen(path, "r");
    if (!file)
        return false;
    bool marked = fgets(start, sizeof start, file) && strstr(start, SCENE_MARK);
    fclose(file);
    return marked;
}

static SvStatus check_contents(const SvRunDirectory *directory, bool overwrite, SvError *error) {
    SvPath scene = inside(directory, SCENE_FILE);
    if (!holds_run(directory)) {
        SV_TRY(refuse_if_present(scene.text, error));
        SV_TRY(refuse_if_present(inside(directory, SV_SUMMARY_FILE).text, error));
        return visit_results(directory, refuse_if_present, error);
    }
    if (!overwrite)
        return sv_fail(error, SV_BAD_INPUT,
                       "%s already holds a run; add --overwrite to replace it, or choose another "
                       "output directory",
                       directory->path.text);
    return is_marked_scene(scene.text) ? SV_OK : refuse_if_present(scene.text, error);
}

static SvStatus refuse_unwritable(const char *path, int cause, SvError *error) {
    return sv_fail(error, SV_BAD_INPUT,
                   "cannot write to the directory %s: %s; choose another output directory", path,
                   strerror(cause));
}

// Only making a file tells: permission bits say nothing of root, quotas or special file systems.
static SvStatus check_writable(const char *folder, SvError *error) {
    SvPath probe = sv_path("%s/.probe-XXXXXX", folder);
    int descriptor = mkstemp(probe.text);
    if (descriptor < 0)
        return refuse_unwritable(folder, errno, error);
    close(descriptor);
    unlink(probe.text);
    return SV_OK;
}

static SvStatus make_with_parents(SvRunDirectory *directory, SvError *error) {
    const char *path = directory->path.text;
    for (size_t end = 1, length = strlen(path); end <= length; end++) {
        if (end < length && path[end] != '/')
            continue;
        SvPath prefix = sv_path("%.*s", (int)end, path);
        if (exists(prefix.text))
            continue;
        if (mkdir(prefix.text, 0777) == 0)
            directory->first_made = directory->first_made ? directory->first_made : end;
        else if (errno != EEXIST) // another job may be making the same parent
            return refuse_unwritable(path, errno, error);
    }
    return SV_OK;
}

static SvStatus lock(SvRunDirectory *directory, SvError *error) {
    directory->descriptor = open(directory->path.text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory->descriptor < 0)
        return refuse_unwritable(directory->path.text, errno, error);
    directory->open = true;
    // Some cluster file systems have no locks, and there we go without.
    if (flock(directory->descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return SV_OK;
    directory->first_made = 0;
    return sv_fail(error, SV_BAD_INPUT,
                   "another run is writing to %s; wait for it, or choose another output directory",
                   directory->path.text);
}

SvStatus sv_run_directory_claim(SvRunDirectory *directory, const char *path, bool overwrite,
                                SvError *error) {
    if (strlen(path) > SV_LONGEST_DIRECTORY)
        return sv_fail(error, SV_BAD_INPUT,
                       "the output directory's path is longer than %d bytes; choose a shorter one",
                       SV_LONGEST_DIRECTORY);
    *directory = (SvRunDirectory){.path = sv_path("%s", path)};
    SV_TRY(make_with_parents(directory, error));
    SV_TRY(lock(directory, error));
    SV_TRY(check_contents(directory, overwrite, error));
    SvPath frames = inside(directory, sv_surface_names(SV_SURFACE_CLOTH).folder);
    if (exists(frames.text))
        SV_TRY(check_writable(frames.text, error));
    return check_writable(path, error);
}

SvStatus sv_run_directory_clear(const SvRunDirectory *directory, SvError *error) {
    bool earlier_obstacles =
        exists(inside(directory, sv_surface_names(SV_SURFACE_OBSTACLES).index).text);
    SV_TRY(visit_results(directory, remove_if_present, error));
    if (earlier_obstacles) // fails, rightly, if the user keeps something there
        rmdir(inside(directory, sv_surface_names(SV_SURFACE_OBSTACLES).folder).text);
    return SV_OK;
}

SvStatus sv_write_summary(const SvRunDirectory *directory, json_t *fields, SvError *error) {
    json_t *summary = json_pack("{s:s, s:s, s:i}", "program", PROGRAM, "version", SV_VERSION,
                                "format_version", SV_FORMAT_VERSION);
    json_object_update(summary, fields);
    size_t flags = JSON_INDENT(2) | JSON_REAL_PRECISION(12);
    size_t length = json_dumpb(summary, NULL, 0, flags);
    char *text = sv_allocate(length + 2, 1);
    text[json_dumpb(summary, text, length, flags)] = '\n';
    json_decref(summary);

    SvPath path = inside(directory, SV_SUMMARY_FILE);
    SvError ignored;
    SvStatus status = sv_write_file(path.text, text, error);
    // A run that has filled the disk must still be able to say so.
    if (status != SV_OK && sv_write_file_in_place(path.text, text, &ignored) == SV_OK)
        status = SV_OK;
    free(text);
    return status;
}

SvStatus sv_write_scene(const SvRunDirectory *directory, const char *yaml, SvError *error) {
    size_t size = sizeof SCENE_MARK + 16 + strlen(yaml);
    char *text = sv_allocate(size, 1);
    snprintf(text, size, SCENE_MARK "%d\n%s", SV_FORMAT_VERSION, yaml);
    SvStatus status = sv_write_file(inside(directory, SCENE_FILE).text, text, error);
    free(text);
    return status;
}

void sv_run_directory_release(SvRunDirectory *directory) {
    char *path = directory->path.text;
    for (size_t end = strlen(path); directory->first_made && end >= directory->first_made; end--) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        path[end] = '\0';
        // Past a "..", the path may name a directory that was there before.
        if (!strstr(path + directory->first_made, "/../"))
            rmdir(path);
    }
    if (directory->open)
        close(directory->descriptor);
    *directory = (SvRunDirectory){0};
}
