// A run's directory: which of its files are the run's own, and who may replace them.
// One process does all of this.
#ifndef SV_IO_RUN_DIRECTORY_H
#define SV_IO_RUN_DIRECTORY_H

#include <jansson.h>
#include <stdbool.h>

#include "io/files.h"

#define SV_MESH_FILE "mesh.h5"
#define SV_STEPS_FILE "steps.csv"
#define SV_SUMMARY_FILE "summary.json"

typedef enum SvSurface { SV_SURFACE_CLOTH, SV_SURFACE_OBSTACLES, SV_SURFACE_COUNT } SvSurface;

// Where a moving triangle mesh is kept.
typedef struct SvSurfaceNames {
    const char *folder;    // of its frames
    const char *index;     // its XDMF file
    const char *triangles; // its dataset in the mesh file
} SvSurfaceNames;

SvSurfaceNames sv_surface_names(SvSurface surface);

// Zero-initialised, it is released.
typedef struct SvRunDirectory {
    SvPath path;
    size_t first_made; // length of the shortest prefix of the path that we made; 0 if none
    bool open;
    int descriptor; // holds the lock
} SvRunDirectory;

// Makes the directory and its parents, locks it against other runs, and checks that it can be
// written with no loss, or with `overwrite` the loss of an earlier run only. Removes nothing yet.
// Fails with SV_BAD_INPUT. Release the directory after a failure too.
SvStatus sv_run_directory_claim(SvRunDirectory *directory, const char *path, bool overwrite,
                                SvError *error);

// Removes an earlier run, except for its summary and scene, which the next two functions replace.
SvStatus sv_run_directory_clear(const SvRunDirectory *directory, SvError *error);

// The summary is what marks a directory as a run, so write one before any other file.
SvStatus sv_write_summary(const SvRunDirectory *directory, json_t *fields, SvError *error);
SvStatus sv_write_scene(const SvRunDirectory *directory, const char *yaml, SvError *error);

// Unlocks the directory, and removes whatever the claim made that is still empty.
void sv_run_directory_release(SvRunDirectory *directory);

#endif
