// From a scene to an outline whose cloths are free of crossings where they can be, and cut.
#ifndef SV_SIM_FITTING_H
#define SV_SIM_FITTING_H

#include "scene/outline.h"

// As sv_cut_scene, with untangling. Not collective.
SvStatus sv_fit_and_cut(const SvScene *scene, SvIndex vertex_limit, int part_count,
                        SvOutline *outline, SvNotes *notes, SvError *error);

#endif
