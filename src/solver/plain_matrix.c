#include "solver/plain_matrix.h"

#include "partition/petsc_call.h"

PetscErrorCode sv_plain_matrix_set_up(Mat plain, const SvMatrix *matrix, const SvGraph *pattern) {
    PetscInt size = 3 * matrix->row_count;
    SV_PETSC(MatSetSizes(plain, size, size, PETSC_DETERMINE, PETSC_DETERMINE));
    SV_PETSC(MatSetBlockSize(plain, 3));
    SV_PETSC(MatSetType(plain, MATAIJ));
    PetscErrorCode code = MatSetFromOptions(plain);
    if (code != 0)
        return code;
    SvArena scratch = {0};
    PetscInt *own = SV_NEW(&scratch, PetscInt, matrix->row_count);
    PetscInt *foreign = SV_NEW(&scratch, PetscInt, matrix->row_count);
    for (SvIndex i = 0; i < matrix->row_count; i++) {
        own[i] = 1;
        for (SvIndex k = pattern->start[i]; k < pattern->start[i + 1]; k++)
            (pattern->neighbours[k] < matrix->row_count ? own : foreign)[i]++;
    }
    code = MatXAIJSetPreallocation(plain, 3, own, foreign, own, foreign);
    sv_arena_free(&scratch);
    return code != 0 ? code : MatSetOption(plain, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE);
}

static void set_block(Mat plain, const SvGhosts *numbering, SvIndex i, SvIndex j, SvMat3 block) {
    PetscInt row = (PetscInt)sv_global_number(numbering, i);
    PetscInt column = (PetscInt)sv_global_number(numbering, j);
    SV_PETSC(
        MatSetValuesBlocked(plain, 1, &row, 1, &column, (const double *)&block, INSERT_VALUES));
}

// Puts A_ij (x_j - x_i) in row i, but leaves its diagonal part for later.
static void add_coupling(Mat plain, const SvGhosts *numbering, SvIndex i, SvIndex j, SvMat3 block,
                         SvMat3 *diagonal) {
    set_block(plain, numbering, i, j, block);
    diagonal[i] = sv_mat_add_scaled(diagonal[i], -1, block);
}

void sv_plain_matrix_fill(Mat plain, const SvMatrix *matrix, SvMat3 *diagonal) {
    const SvGhosts *numbering = &matrix->layout.numbering;
    const SvBorder *border = &matrix->border;
    for (SvIndex i = 0; i < matrix->row_count; i++) {
        diagonal[i] = sv_matrix_get(matrix, matrix->anchor_slot + i);
        for (SvIndex k = matrix->start[i]; k < matrix->start[i + 1]; k++) {
            SvMat3 block = sv_matrix_get(matrix, k);
            add_coupling(plain, numbering, i, matrix->columns[k], block, diagonal);
            add_coupling(plain, numbering, matrix->columns[k], i, sv_transpose(block), diagonal);
        }
    }
    for (SvIndex r = 0; r < border->row_count; r++)
        for (SvIndex k = border->start[r]; k < border->start[r + 1]; k++)
            add_coupling(plain, numbering, border->rows[r], border->columns[k],
                         sv_matrix_get(matrix, k), diagonal);
    for (SvIndex i = 0; i < matrix->row_count; i++)
        set_block(plain, numbering, i, i, diagonal[i]);
    SV_PETSC(MatAssemblyBegin(plain, MAT_FINAL_ASSEMBLY));
    SV_PETSC(MatAssemblyEnd(plain, MAT_FINAL_ASSEMBLY));
}
