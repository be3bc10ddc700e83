#include "solver/assembly/assembler.h"

SvAssembler sv_assembler_create(const SvScene *scene, const SvElements *elements, SvMatrix *matrix,
                                SvInstructions instructions) {
    int patch_count = matrix->layout.patch_count;
    SvAssembler assembler = {.kernels = SV_CHOOSE(sv_element_kernels, instructions),
                             .matrix = matrix};
    for (int c = 0; c < scene->cloth_count; c++)
        assembler.damped |= scene->cloths[c].material.damping > 0;
    assembler.patches = SV_NEW(&assembler.arena, SvPatchBatches, patch_count);
    assembler.energies = SV_NEW(&assembler.arena, double, patch_count);
    assembler.angles = sv_pack_angles(&assembler.arena, elements);
    assembler.turns = SV_NEW(&assembler.arena, double, (size_t)assembler.angles.count *SV_BATCH);
    // Each thread touches its own batches first, which puts them in its own socket's memory.
    SV_IN_PARALLEL (patch, patch_count)
        sv_pack_patch(elements, matrix, patch, assembler.damped, &assembler.patches[patch]);
    return assembler;
}

void sv_assembler_destroy(SvAssembler *assembler) {
    for (int patch = 0; assembler->patches && patch < assembler->matrix->layout.patch_count;
         patch++)
        sv_arena_free(&assembler->patches[patch].arena);
    sv_arena_free(&assembler->arena);
    *assembler = (SvAssembler){0};
}

static SvElementPass pass_for(const SvAssembler *assembler, const SvAssembly *assembly, int patch) {
    return (SvElementPass){.x = assembly->x,
                           .turns = assembler->turns,
                           .rows = sv_patch_rows(&assembler->matrix->layout, patch),
                           .forces = assembly->forces,
                           .matrix = assembler->matrix,
                           .rate = 1 / assembly->step_size,
                           .step_start = assembly->step_start};
}

static SvRange interior_of(const SvBatches *batches) {
    return (SvRange){0, batches->interior_count};
}

static SvRange rest_of(const SvBatches *batches) {
    return (SvRange){batches->interior_count, batches->count};
}

void sv_assemble_interior(SvAssembler *assembler, const SvAssembly *assembly) {
    const SvElementKernels *kernels = assembler->kernels;
    int patch_count = assembler->matrix->layout.patch_count;
    SV_IN_PARALLEL (patch, patch_count) {
        SvElementPass pass = pass_for(assembler, assembly, patch);
        const SvPatchBatches *own = &assembler->patches[patch];
        sv_matrix_clear(assembler->matrix, patch);
        for (SvIndex i = pass.rows.begin; i < pass.rows.end; i++)
            pass.forces[i] = (SvVec3){0};
        kernels->measure_turns(&pass, &assembler->angles,
                               sv_share_of(assembler->angles.interior_count, patch, patch_count));
        double energy = kernels->membranes(&pass, &own->membranes, interior_of(&own->membranes));
        energy += kernels->springs(&pass, &own->springs, interior_of(&own->springs));
        assembler->energies[patch] = energy;
    }
}

double sv_assemble_rest(SvAssembler *assembler, const SvAssembly *assembly) {
    const SvElementKernels *kernels = assembler->kernels;
    int patch_count = assembler->matrix->layout.patch_count;
    SvElementPass whole = pass_for(assembler, assembly, 0);
    kernels->measure_turns(&whole, &assembler->angles, rest_of(&assembler->angles));
    SV_IN_PARALLEL (patch, patch_count) {
        SvElementPass pass = pass_for(assembler, assembly, patch);
        const SvPatchBatches *own = &assembler->patches[patch];
        double energy = kernels->membranes(&pass, &own->membranes, rest_of(&own->membranes));
        energy += kernels->springs(&pass, &own->springs, rest_of(&own->springs));
        energy += kernels->bends(&pass, &own->bends, (SvRange){0, own->bends.count});
        assembler->energies[patch] += energy;
        sv_matrix_round(assembler->matrix, patch);
    }
    return sv_sum_shares(assembler->energies, patch_count);
}
