// The public, collective face of src/scene.
#include "base/collective.h"
#include "scene/scene.h"
#include "selvedge/selvedge.h"

SvStatus sv_scene_load(MPI_Comm comm, const char *path, int override_count,
                       const char *const *overrides, SvScene **scene, SvError *error) {
    SvStatus status = sv_scene_read(path, override_count, overrides, scene, error);
    SvStatus agreed = sv_agree(comm, status, error);
    if (agreed != SV_OK) {
        sv_scene_free(*scene);
        *scene = NULL;
    }
    return agreed;
}

void sv_scene_destroy(SvScene *scene) {
    sv_scene_free(scene);
}
