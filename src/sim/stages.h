// The stages of a step, each timed by the wall clock and logged as a PETSc event.
#ifndef SV_SIM_STAGES_H
#define SV_SIM_STAGES_H

typedef enum SvStage {
    SV_STAGE_GHOSTS,         // waiting for ghost positions
    SV_STAGE_FORCES,         // energies, forces and their Jacobian
    SV_STAGE_PRECONDITIONER, // its set-up
    SV_STAGE_SOLVE,
    SV_STAGE_ADVANCE, // prediction, updates and the step's report
    SV_STAGE_COUNT
} SvStage;

// One lower-case word.
const char *sv_stage_name(SvStage stage);

// Stages do not nest. The end adds the time that passed to seconds[stage].
void sv_stage_begin(SvStage stage, double *seconds);
void sv_stage_end(SvStage stage, double *seconds);

#endif
