// A mesh as a file gives it, with its named groups of faces.
#ifndef SV_IO_MESH_FILE_H
#define SV_IO_MESH_FILE_H

#include <stdbool.h>

#include "base/error.h"
#include "base/memory.h"
#include "mesh/mesh.h"

// Consecutive triangles that carry the same names.
typedef struct SvFaceRun {
    SvIndex start, end;
    const char *object; // NULL outside any
    const char *groups; // one name that may hold spaces, or several names; NULL for none
} SvFaceRun;

// Release it with sv_arena_free.
typedef struct SvMeshFile {
    SvArena arena;
    const char *path; // borrowed
    SvMesh mesh;
    SvIndex run_count;
    SvFaceRun *runs;
    SvIndex file_vertex_count;
    SvIndex *file_vertex; // per vertex, its place in the file; NULL while all are kept
} SvMeshFile;

// Sets `member`, per triangle, to whether it lies in a group or object of that name. Fails, listing
// the names there are, if none does.
SvStatus sv_mesh_file_find_group(const SvMeshFile *file, const char *name, bool *member,
                                 SvError *error);

// Keeps only that group's triangles and the vertices that they use, in order. Call it once at most.
SvStatus sv_mesh_file_keep_group(SvMeshFile *file, const char *name, SvError *error);

#endif
