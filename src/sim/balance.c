#include "sim/balance.h"

#include <petscsys.h>

#include "base/collective.h"

// PETSc counts all that goes through a PetscSF or one of its matrices, unless it was built without
// its log.
void sv_traffic_lap(SvTrafficMeter *meter, bool counted) {
    double messages = 0, bytes = 0;
#ifdef PETSC_USE_LOG
    messages += petsc_isend_ct + petsc_send_ct;
    bytes += petsc_isend_len + petsc_send_len;
#endif
    if (counted) {
        meter->messages += messages - meter->messages_seen;
        meter->bytes += bytes - meter->bytes_seen;
    }
    meter->messages_seen = messages;
    meter->bytes_seen = bytes;
}

SvBalance sv_balance_gather(MPI_Comm comm, double owned_vertices, const SvTrafficMeter *meter) {
    MPI_Comm node;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    SvBalance balance = {.nodes = (int)sv_global_count(comm, sv_rank(node) == 0)};
    MPI_Comm_free(&node);
    balance.vertices = sv_timing_row(comm, "vertices", owned_vertices);
    balance.messages = sv_timing_row(comm, "messages_sent", meter->messages);
    balance.bytes = sv_timing_row(comm, "bytes_sent", meter->bytes);
    return balance;
}

void sv_balance_describe(const SvBalance *balance, json_t *summary) {
    const SvTimingRow rows[] = {balance->vertices, balance->messages, balance->bytes};
    json_t *spread = json_object();
    for (const SvTimingRow *row = rows; row < rows + sizeof rows / sizeof *rows; row++)
        json_object_set_new(
            spread, row->name,
            json_pack("{s:f, s:f, s:f}", "min", row->min, "mean", row->mean, "max", row->max));
    json_object_update_new(summary,
                           json_pack("{s:i, s:o}", "nodes", balance->nodes, "per_rank", spread));
}
