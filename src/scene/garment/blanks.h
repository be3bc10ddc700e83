// Rest shapes and threads that differ from what a cloth's mesh itself shows.
#ifndef SV_SCENE_GARMENT_BLANKS_H
#define SV_SCENE_GARMENT_BLANKS_H

#include "io/mesh_file.h"
#include "scene/scene.h"
#include "scene/swatch.h"

// One per triangle of the placed `file`, in its arena; or NULL if the cloth needs none. `rest` is
// the placed rest mesh, with the same vertices, or NULL. `uv_scale` gets the metres per unit of
// texture, unless each island has its own.
SvStatus sv_cut_blanks(const SvCloth *cloth, SvMeshFile *file, const SvMeshFile *rest,
                       SvBlank **blanks, double *uv_scale, SvError *error);

// Blanks that keep the swatch's present shape as its rest shape, unless it has some already.
void sv_keep_rest_shape(SvSwatch *swatch);

#endif
