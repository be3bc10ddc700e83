// HDF5 files of N x 3 arrays, written by all ranks together.
#ifndef SV_IO_ARRAY_FILE_H
#define SV_IO_ARRAY_FILE_H

#include <mpi.h>

#include "base/error.h"
#include "base/index.h"

typedef enum SvArrayType {
    SV_ARRAY_INDEX,  // SvIndex
    SV_ARRAY_SINGLE, // double in memory, float in the file
    SV_ARRAY_DOUBLE,
} SvArrayType;

typedef struct SvArray {
    const char *name;
    SvArrayType type;
    SvGlobal rows;         // over all ranks
    SvGlobal first, count; // this rank's rows; it may have none
    const void *values;    // count x 3
} SvArray;

// HDF5 1.10 crashes as it shuts down if a file once failed to close, as on a full disk. Call this
// before MPI starts, and that shutdown is left out after a failed write.
void sv_guard_hdf5_shutdown(void);

// The file appears whole or not at all, and its bytes depend on its content alone. `time`, unless
// NULL, becomes an attribute of the root. Collective.
SvStatus sv_write_array_file(MPI_Comm comm, const char *path, const SvArray *arrays, int count,
                             const double *time, SvError *error);

#endif
