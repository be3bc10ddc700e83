// The explicit time step: as many substeps of Verlet's method as stability needs, on any device.
#ifndef SV_SIM_VERLET_H
#define SV_SIM_VERLET_H

#include "sim/contact.h"
#include "sim/step_report.h"

// Everything here is collective.
typedef struct SvVerlet SvVerlet;

// Refuses stitches, and a cloth that is too stiff. Destroy `*created` even then.
SvStatus sv_verlet_create(SvSystem *system, SvContact *contact, SvVerlet **created, SvError *error);

// Accepts NULL.
void sv_verlet_destroy(SvVerlet *verlet);

// What the user should know about the scene's contact, or NULL. Not collective.
const char *sv_verlet_warning(const SvVerlet *verlet);

// Goes on from a state that the host has set; brings the host's copy up to date.
void sv_verlet_adopt(SvVerlet *verlet, const SvState *state);
void sv_verlet_fetch(const SvVerlet *verlet, SvState *state);

// As sv_step.
SvStatus sv_verlet_step(SvVerlet *verlet, SvState *state, double end_time, SvStepReport *report,
                        SvError *error);

#endif
