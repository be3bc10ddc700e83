// For calls into PETSc that no input can make fail.
#ifndef SV_PARTITION_PETSC_CALL_H
#define SV_PARTITION_PETSC_CALL_H

#include <petscsys.h>

#include "base/error.h"

#define SV_PETSC(call) sv_require_petsc(call, #call)

static inline void sv_require_petsc(PetscErrorCode code, const char *call) {
    if (code != 0)
        sv_fatal("PETSc failed with error %d in %s", (int)code, call);
}

#endif
