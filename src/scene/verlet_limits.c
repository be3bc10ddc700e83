#include "scene/verlet_limits.h"

SvStatus sv_refuse_for_verlet(const char *source, const char *what, SvError *error) {
    return sv_fail(error, SV_BAD_INPUT,
                   "%s: the verlet integrator cannot handle %s; set solver.integrator to implicit",
                   source, what);
}

SvStatus sv_suit_verlet(const SvScene *scene, SvError *error) {
    for (SvCloth *cloth = scene->cloths; cloth < scene->cloths + scene->cloth_count; cloth++) {
        cloth->model = SV_MODEL_SPRINGS;
        bool limited = cloth->material.strain_limit > 0;
        for (int m = 0; m < cloth->material_count; m++)
            limited |= cloth->materials[m].material.strain_limit > 0;
        if (limited || cloth->seam_count > 0)
            return sv_refuse_for_verlet(cloth->source, limited ? "strain_limit" : "stitches",
                                        error);
    }
    for (int k = 0; scene->contact.response != SV_RESPONSE_NONE && k < scene->obstacle_count; k++)
        if (scene->obstacles[k].shape == SV_MESH)
            return sv_refuse_for_verlet(scene->obstacles[k].source, "mesh obstacles", error);
    return SV_OK;
}
