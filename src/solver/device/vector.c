#include "solver/device/vector.h"

// PETSc's public header names only a few of a vector's operations.
#include <petsc/private/vecimpl.h>
#include <stdlib.h>

#include "partition/petsc_call.h"
#include "solver/custom_vec.h"

extern const SvDeviceProgram sv_vectors_program;

static const char STORAGE_KEY[] = "selvedge_storage";

typedef struct Storage {
    const SvDeviceSpace *space;
    SvIndex length; // in numbers
    SvBuffer buffer;
    PetscScalar *copy; // made when it is first asked for
} Storage;

static Storage *storage_of(Vec vec) {
    return sv_vec_attached(vec, STORAGE_KEY);
}

static PetscErrorCode free_storage(void *pointer) {
    Storage *storage = pointer;
    sv_buffer_free(storage->space->device, &storage->buffer);
    free(storage->copy);
    free(storage);
    return 0;
}

static PetscErrorCode get_array(Vec vec, PetscScalar **array) {
    Storage *storage = storage_of(vec);
    size_t length = (size_t)storage->length;
    if (!storage->copy)
        storage->copy = sv_allocate(length, sizeof(PetscScalar));
    sv_download(storage->space->device, storage->buffer, 0, storage->copy, length, sizeof **array);
    *array = storage->copy;
    return 0;
}

static PetscErrorCode restore_array(Vec vec, PetscScalar **array) {
    const Storage *storage = storage_of(vec);
    sv_upload(storage->space->device, storage->buffer, 0, storage->copy, (size_t)storage->length,
              sizeof **array);
    return 0;
}

static PetscErrorCode get_array_to_read(Vec vec, const PetscScalar **array) {
    return get_array(vec, (PetscScalar **)array);
}

static PetscErrorCode restore_read_array(Vec vec, const PetscScalar **array) {
    (void)vec;
    (void)array;
    return 0;
}

static PetscErrorCode dot_locally(Vec x, Vec y, PetscScalar *result) {
    const Storage *left = storage_of(x);
    *result =
        sv_device_dot(&left->space->reducer, left->buffer, storage_of(y)->buffer, left->length);
    return 0;
}

static PetscErrorCode combine(Vec y, double a, Vec x, double b) {
    const Storage *to = storage_of(y);
    SV_LAUNCH(to->space->combine, to->length, to->buffer, sv_double(a), storage_of(x)->buffer,
              sv_double(b));
    return 0;
}

static PetscErrorCode set(Vec vec, PetscScalar value) {
    const Storage *storage = storage_of(vec);
    SV_LAUNCH(storage->space->fill, storage->length, storage->buffer, sv_double(value));
    return 0;
}

static PetscErrorCode duplicate(Vec vec, Vec *twin) {
    *twin = sv_device_vec_create(storage_of(vec)->space);
    return 0;
}

SvDeviceSpace sv_device_space_create(SvDevice *device, const SvLayout *layout) {
    return (SvDeviceSpace){device, layout, sv_kernel(device, &sv_vectors_program, "fill", NULL),
                           sv_kernel(device, &sv_vectors_program, "combine", NULL),
                           sv_reducer_create(device)};
}

Vec sv_device_vec_create(const SvDeviceSpace *space) {
    static const SvVecArithmetic ARITHMETIC = {dot_locally, combine};
    const SvGhosts *numbering = &space->layout->numbering;
    Storage *storage = sv_allocate(1, sizeof *storage);
    *storage =
        (Storage){.space = space,
                  .length = 3 * numbering->owned_count,
                  .buffer = sv_buffer(space->device, NULL,
                                      (size_t)numbering->owned_count + (size_t)numbering->count,
                                      sizeof(SvVec3))};
    Vec vec = sv_custom_vec_create(space->layout, &ARITHMETIC);
    sv_vec_attach(vec, STORAGE_KEY, storage, free_storage);
    vec->ops->duplicate = duplicate;
    vec->ops->set = set;
    vec->ops->getarray = get_array;
    vec->ops->restorearray = restore_array;
    vec->ops->getarrayread = get_array_to_read;
    vec->ops->restorearrayread = restore_read_array;
    return vec;
}

SvBuffer sv_device_vec_buffer(Vec vec) {
    return storage_of(vec)->buffer;
}

void sv_device_vec_changed(Vec vec) {
    SV_PETSC(PetscObjectStateIncrease((PetscObject)vec));
}
