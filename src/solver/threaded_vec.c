#include "solver/threaded_vec.h"

// PETSc's public header names only a few of a vector's operations.
#include <petsc/private/vecimpl.h>

#include "partition/petsc_call.h"

static const char LAYOUT_KEY[] = "selvedge_layout";

// VecDuplicate copies both the operations and the attached objects.
static const SvLayout *layout_of(Vec vec) {
    PetscContainer container;
    void *layout;
    SV_PETSC(PetscObjectQuery((PetscObject)vec, LAYOUT_KEY, (PetscObject *)&container));
    SV_PETSC(PetscContainerGetPointer(container, &layout));
    return layout;
}

static double dot_part(const double *x, const double *y, SvRange rows) {
    enum { CHAINS = 8 }; // independent sums, which hide the latency of an addition
    double chains[CHAINS] = {0};
    size_t k = 3 * (size_t)rows.begin, end = 3 * (size_t)rows.end;
    for (; k + CHAINS <= end; k += CHAINS)
#pragma omp simd
        for (size_t c = 0; c < CHAINS; c++)
            chains[c] += x[k + c] * y[k + c];
    for (; k < end; k++)
        chains[0] += x[k] * y[k];
    return sv_sum_shares(chains, CHAINS);
}

static PetscErrorCode dot_locally(Vec x, Vec y, PetscScalar *result) {
    const SvLayout *layout = layout_of(x);
    const PetscScalar *left, *right;
    double sums[SV_MOST_THREADS];
    SV_PETSC(VecGetArrayRead(x, &left));
    SV_PETSC(VecGetArrayRead(y, &right));
    SV_IN_PARALLEL (patch, layout->patch_count)
        sums[patch] = dot_part(left, right, sv_patch_rows(layout, patch));
    SV_PETSC(VecRestoreArrayRead(y, &right));
    SV_PETSC(VecRestoreArrayRead(x, &left));
    *result = sv_sum_shares(sums, layout->patch_count);
    return PetscLogFlops(6.0 * layout->numbering.owned_count);
}

static PetscErrorCode dot(Vec x, Vec y, PetscScalar *result) {
    SV_PETSC(dot_locally(x, y, result));
    return MPI_Allreduce(MPI_IN_PLACE, result, 1, MPI_DOUBLE, MPI_SUM, layout_of(x)->comm);
}

static PetscErrorCode norm(Vec x, NormType type, PetscReal *result) {
    if (type == NORM_1 || type == NORM_INFINITY) {
        SV_PETSC(x->ops->norm_local(x, type, result));
        return MPI_Allreduce(MPI_IN_PLACE, result, 1, MPI_DOUBLE,
                             type == NORM_1 ? MPI_SUM : MPI_MAX, layout_of(x)->comm);
    }
    if (type == NORM_1_AND_2)
        SV_PETSC(norm(x, NORM_1, result++));
    SV_PETSC(dot(x, x, result));
    *result = sqrt(*result);
    return 0;
}

// y = a x + b y
static PetscErrorCode combine(Vec y, double a, Vec x, double b) {
    const SvLayout *layout = layout_of(y);
    const PetscScalar *from;
    PetscScalar *to;
    SV_PETSC(VecGetArrayRead(x, &from));
    SV_PETSC(VecGetArray(y, &to));
    SV_IN_PARALLEL (patch, layout->patch_count) {
        size_t begin = 3 * (size_t)layout->patch_start[patch];
        size_t end = 3 * (size_t)layout->patch_start[patch + 1];
        // With b zero, y may hold anything, and zero times that may not be zero.
        if (b == 0)
            for (size_t k = begin; k < end; k++)
                to[k] = a * from[k];
        else
            for (size_t k = begin; k < end; k++)
                to[k] = a * from[k] + b * to[k];
    }
    SV_PETSC(VecRestoreArray(y, &to));
    SV_PETSC(VecRestoreArrayRead(x, &from));
    return PetscLogFlops(b == 0 ? 0 : 6.0 * layout->numbering.owned_count);
}

static PetscErrorCode axpy(Vec y, PetscScalar a, Vec x) {
    return combine(y, a, x, 1);
}

static PetscErrorCode aypx(Vec y, PetscScalar b, Vec x) {
    return combine(y, 1, x, b);
}

static PetscErrorCode copy(Vec x, Vec y) {
    return combine(y, 1, x, 0);
}

Vec sv_threaded_vec_create(const SvLayout *layout) {
    Vec vec;
    PetscContainer container;
    SV_PETSC(VecCreateMPIWithArray(layout->comm, 3, 3 * layout->numbering.owned_count, PETSC_DECIDE,
                                   NULL, &vec));
    SV_PETSC(PetscContainerCreate(PETSC_COMM_SELF, &container));
    SV_PETSC(PetscContainerSetPointer(container, (void *)layout));
    SV_PETSC(PetscObjectCompose((PetscObject)vec, LAYOUT_KEY, (PetscObject)container));
    SV_PETSC(PetscContainerDestroy(&container));
    vec->ops->dot = vec->ops->tdot = dot;
    vec->ops->dot_local = vec->ops->tdot_local = dot_locally;
    vec->ops->norm = norm;
    vec->ops->axpy = axpy;
    vec->ops->aypx = aypx;
    vec->ops->copy = copy;
    return vec;
}
