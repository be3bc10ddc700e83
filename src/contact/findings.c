#include "contact/findings.h"

#include "base/error.h"

SvFindings sv_joined_findings(const SvFindings *first, const SvFindings *second) {
    const SvFindings *witness = first->blocked > 0 ? first : second;
    return (SvFindings){first->contacts + second->contacts,
                        fmin(first->smallest_gap, second->smallest_gap),
                        first->lost_friction + second->lost_friction,
                        first->tight + second->tight,
                        first->blocked + second->blocked,
                        witness->place,
                        witness->overstretched};
}

// MPI_User_function fixes the signature.
// NOLINTNEXTLINE(readability-non-const-parameter)
static void join(void *lower_ranks, void *higher_ranks, int *count, MPI_Datatype *type) {
    (void)type;
    const SvFindings *first = lower_ranks;
    SvFindings *second = higher_ranks;
    for (int k = 0; k < *count; k++)
        second[k] = sv_joined_findings(first + k, second + k);
}

void sv_share_findings(MPI_Comm comm, SvFindings *findings) {
    MPI_Datatype type;
    MPI_Op operation;
    MPI_Type_contiguous(sizeof *findings, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    MPI_Op_create(join, false, &operation);
    MPI_Allreduce(MPI_IN_PLACE, findings, 1, type, operation, comm);
    MPI_Op_free(&operation);
    MPI_Type_free(&type);
}

SvStatus sv_report_unbounded(SvError *error) {
    return sv_fail(error, SV_FAILED, "the cloth flew out of bounds" SV_CHECK_THE_SCENE);
}

SvStatus sv_report_blocked(const SvFindings *findings, SvError *error) {
    return sv_fail(error, SV_FAILED, "the cloth is %s near (%.4g, %.4g, %.4g); %s",
                   findings->overstretched ? "stretched past its strain_limit" : "pinched",
                   findings->place.x, findings->place.y, findings->place.z,
                   findings->overstretched ? "raise the limit, or move the pins and obstacles less"
                                           : "leave it room between the obstacles and pins there");
}
