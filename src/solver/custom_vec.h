// PETSc vectors with arithmetic of our own. Two operations are enough for all that CG does.
#ifndef SV_SOLVER_CUSTOM_VEC_H
#define SV_SOLVER_CUSTOM_VEC_H

#include <petscvec.h>

#include "solver/matrix.h"

typedef struct SvVecArithmetic {
    PetscErrorCode (*dot_locally)(Vec x, Vec y, PetscScalar *result);
    // y = a x + b y. With b zero, y may hold anything.
    PetscErrorCode (*combine)(Vec y, double a, Vec x, double b);
} SvVecArithmetic;

// A vector of three numbers per row, without storage. Collective.
Vec sv_custom_vec_create(const SvLayout *layout, const SvVecArithmetic *arithmetic);

// PETSc's own VecDuplicate copies both the operations and what is attached. `destroy` may be NULL.
void sv_vec_attach(Vec vec, const char *key, const void *pointer,
                   PetscErrorCode (*destroy)(void *));
void *sv_vec_attached(Vec vec, const char *key);

#endif
