#include "io/array_file.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/collective.h"
#include "io/files.h"

#ifndef H5_HAVE_PARALLEL
#error "Selvedge needs an HDF5 that was built with MPI, such as Debian's libhdf5-openmpi-dev"
#endif

// More than HDF5's own records take in one of our files.
enum { METADATA_BYTES = 8192 };

typedef struct Job {
    MPI_Comm comm;
    const char *path;
    SvPath partial;
    SvError *error;
} Job;

static bool hdf5_has_failed; // like HDF5's own state, this belongs to the whole process

static void shut_down_hdf5(void) {
    if (!hdf5_has_failed)
        H5close();
}

void sv_guard_hdf5_shutdown(void) {
    // Opened after MPI, HDF5 would also shut itself down inside MPI_Finalize.
    if (H5dont_atexit() >= 0 && H5open() >= 0)
        atexit(shut_down_hdf5);
}

static hid_t type_in_file(SvArrayType type) {
    return type == SV_ARRAY_INDEX    ? H5T_STD_I32LE
           : type == SV_ARRAY_SINGLE ? H5T_IEEE_F32LE
                                     : H5T_IEEE_F64LE;
}

// HDF5 and MPI-IO recover badly from a failed write, so find a full disk before they can.
static SvStatus check_room(const Job *job, const SvArray *arrays, int count) {
    off_t bytes = METADATA_BYTES;
    for (int i = 0; i < count; i++)
        bytes += 3 * arrays[i].rows * (off_t)H5Tget_size(type_in_file(arrays[i].type));
    int descriptor = sv_create_file(job->partial.text);
    if (descriptor < 0)
        return sv_write_failure(job->path, errno, job->error);
    int cause = fallocate(descriptor, 0, 0, bytes) == 0 ? 0 : errno;
    close(descriptor);
    // Some file systems flush a file that was emptied and rewritten, so HDF5 gets a new one.
    unlink(job->partial.text);
    bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return full ? sv_write_failure(job->path, cause, job->error) : SV_OK;
}

// HDF5 has no error codes, but leaves errno as the failed system call set it.
static SvStatus agree_on(const Job *job, bool succeeded) {
    SvStatus status =
        succeeded ? SV_OK : sv_write_failure(job->path, errno ? errno : EIO, job->error);
    status = sv_agree(job->comm, status, job->error);
    hdf5_has_failed |= status != SV_OK;
    errno = 0;
    return status;
}

// MPI-IO takes what precedes a colon for the name of a driver, and Open MPI 4.1 overflows a buffer
// on a long path. Such a path is spelt through a descriptor of its folder, which the caller closes.
static SvPath spell_for_mpi(const SvPath *path, int *folder) {
    const size_t longest_safe = 200;
    const char *name = strrchr(path->text, '/');
    bool awkward = strchr(path->text, ':') || strlen(path->text) > longest_safe;
    *folder = -1;
    if (awkward && name && access("/proc/self/fd", X_OK) == 0)
        *folder = open(sv_path("%.*s", (int)(name - path->text), path->text).text,
                       O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return *folder < 0 ? *path : sv_path("/proc/self/fd/%d%s", *folder, name);
}

static hid_t create_file(const Job *job) {
    hid_t creation = H5Pcreate(H5P_FILE_CREATE), access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_obj_track_times(creation, false);
#if H5_VERSION_GE(1, 10, 7)
    // Nobody reads a partial file, and some cluster file systems refuse locks.
    H5Pset_file_locking(access, false, true);
#endif
    if (sv_rank_count(job->comm) > 1)
        H5Pset_fapl_mpio(access, job->comm, MPI_INFO_NULL);
    errno = 0;
    hid_t file = H5Fcreate(job->partial.text, H5F_ACC_TRUNC, creation, access);
    H5Pclose(access);
    H5Pclose(creation);
    return file;
}

static bool write_attribute(hid_t file, const char *name, hid_t type, const void *value) {
    hid_t space = H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool written = H5Awrite(attribute, type, value) >= 0;
    H5Aclose(attribute);
    H5Sclose(space);
    return written;
}

// Each rank's rows are one run of bytes, which it writes independently: a rank that fails inside a
// collective write would leave the others waiting.
static bool write_rows(hid_t dataset, hid_t file_space, const SvArray *array) {
    hsize_t start[2] = {(hsize_t)array->first, 0}, shape[2] = {(hsize_t)array->count, 3};
    hid_t type = array->type == SV_ARRAY_INDEX ? H5T_NATIVE_INT32 : H5T_NATIVE_DOUBLE;
    hid_t memory_space = H5Screate_simple(2, shape, NULL);
    H5Sselect_hyperslab(file_space, H5S_SELECT_SET, start, NULL, shape, NULL);
    herr_t result = H5Dwrite(dataset, type, memory_space, file_space, H5P_DEFAULT, array->values);
    H5Sclose(memory_space);
    return result >= 0;
}

static bool write_array(hid_t file, const SvArray *array) {
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_obj_track_times(creation, false);
    H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY);
    H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    hid_t space = H5Screate_simple(2, (hsize_t[]){(hsize_t)array->rows, 3}, NULL);
    hid_t dataset = H5Dcreate2(file, array->name, type_in_file(array->type), space, H5P_DEFAULT,
                               creation, H5P_DEFAULT);
    bool written = dataset >= 0 && (array->count == 0 || write_rows(dataset, space, array));
    written &= H5Dclose(dataset) >= 0;
    H5Sclose(space);
    H5Pclose(creation);
    return written;
}

// After the file is open, a rank that fails still makes every collective call.
static SvStatus write_partial(const Job *job, const SvArray *arrays, int count,
                              const double *time) {
    hid_t file = create_file(job);
    SV_TRY(agree_on(job, file >= 0));
    int32_t version = SV_FORMAT_VERSION;
    bool written = write_attribute(file, "format_version", H5T_NATIVE_INT32, &version);
    if (time)
        written &= write_attribute(file, "time", H5T_NATIVE_DOUBLE, time);
    for (int i = 0; i < count; i++)
        written &= write_array(file, &arrays[i]);
    written &= H5Fclose(file) >= 0;
    return agree_on(job, written);
}

SvStatus sv_write_array_file(MPI_Comm comm, const char *path, const SvArray *arrays, int count,
                             const double *time, SvError *error) {
    Job job = {comm, path, sv_path("%s" SV_PARTIAL_SUFFIX, path), error};
    bool root = sv_rank(comm) == 0;
    SvStatus status = sv_agree(comm, root ? check_room(&job, arrays, count) : SV_OK, error);
    if (status == SV_OK) {
        int folder;
        job.partial = spell_for_mpi(&job.partial, &folder);
        H5E_BEGIN_TRY {
            status = write_partial(&job, arrays, count, time);
        }
        H5E_END_TRY;
        if (folder >= 0)
            close(folder);
    }
    return sv_agree(comm, root ? sv_publish_file(path, status, error) : status, error);
}
