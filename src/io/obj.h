// Reading Wavefront OBJ files.
#ifndef SV_IO_OBJ_H
#define SV_IO_OBJ_H

#include "io/mesh_file.h"

// Every vertex, in the file's order, and the faces as triangles, of which there is at least one.
// Release the result with sv_arena_free, also after a failure.
SvStatus sv_obj_read(const char *path, SvMeshFile *file, SvError *error);

// Only the vertices, of which there must be `count`. The file need have no faces.
SvStatus sv_obj_read_positions(const char *path, SvIndex count, SvVec3 *positions, SvError *error);

#endif
