#include "sim/step_log.h"

#include <inttypes.h>
#include <stddef.h>

#include "base/collective.h"
#include "io/run_directory.h"
#include "sim/timing.h"

typedef enum Kind {
    REAL,  // a double, left blank if infinite
    COUNT, // an int, whose sum goes into the summary
} Kind;

// A line here gives a member of SvStepReport its column, and its total.
static const struct {
    const char *name;
    size_t offset;
    Kind kind;
} FIELDS[] = {
    {"time", offsetof(SvStepReport, time), REAL},
    {"step_size", offsetof(SvStepReport, size), REAL},
    {"retries", offsetof(SvStepReport, retries), COUNT},
    {"newton_iterations", offsetof(SvStepReport, newton_iterations), COUNT},
    {"linear_solves", offsetof(SvStepReport, linear_solves), COUNT},
    {"cg_iterations", offsetof(SvStepReport, cg_iterations), COUNT},
    {"contacts", offsetof(SvStepReport, contacts), REAL},
    {"smallest_gap", offsetof(SvStepReport, smallest_gap), REAL},
    {"kinetic_energy", offsetof(SvStepReport, kinetic_energy), REAL},
    {"elastic_energy", offsetof(SvStepReport, elastic_energy), REAL},
    {"gravitational_energy", offsetof(SvStepReport, gravitational_energy), REAL},
};

enum { FIELD_COUNT = sizeof FIELDS / sizeof *FIELDS };
_Static_assert((int)FIELD_COUNT <= (int)SV_MOST_REPORT_FIELDS, "raise SV_MOST_REPORT_FIELDS");

static double value_of(const SvStepReport *report, int field) {
    const void *member = (const char *)report + FIELDS[field].offset;
    return FIELDS[field].kind == REAL ? *(const double *)member : *(const int *)member;
}

// The version is a column because a comment line would trip most CSV readers.
static SvStatus create_file(SvStepLog *log, const char *directory, SvError *error) {
    SvRecord header = {0};
    sv_record_add(&header, "step");
    for (int field = 0; field < FIELD_COUNT; field++)
        sv_record_add(&header, ",%s", FIELDS[field].name);
    for (int stage = 0; stage < SV_STAGE_COUNT; stage++)
        sv_record_add(&header, ",seconds_%s", sv_stage_name(stage));
    sv_record_add(&header, ",contact_work_min,contact_work_mean,contact_work_max,format_version\n");
    SvPath path = sv_path("%s/" SV_STEPS_FILE, directory);
    return sv_growing_file_create(&log->file, path.text, header.text, "", error);
}

static SvStatus write_row(SvStepLog *log, const SvStepReport *report, const double *seconds,
                          SvTimingRow contact, SvError *error) {
    SvRecord row = {0};
    sv_record_add(&row, "%" PRId64, log->steps);
    for (int field = 0; field < FIELD_COUNT; field++)
        if (isfinite(value_of(report, field)))
            sv_record_add(&row, ",%.12g", value_of(report, field));
        else
            sv_record_add(&row, ",");
    for (int stage = 0; stage < SV_STAGE_COUNT; stage++)
        sv_record_add(&row, ",%.6f", seconds[stage]);
    sv_record_add(&row, ",%.6f,%.6f,%.6f,%d\n", contact.min, contact.mean, contact.max,
                  SV_FORMAT_VERSION);
    return sv_growing_file_add(&log->file, row.text, error);
}

SvStatus sv_step_log_open(SvStepLog *log, MPI_Comm comm, const char *directory, SvError *error) {
    *log = (SvStepLog){.comm = comm, .smallest_gap = INFINITY};
    return sv_agree(comm, sv_rank(comm) == 0 ? create_file(log, directory, error) : SV_OK, error);
}

SvStatus sv_step_log_add(SvStepLog *log, const SvStepReport *report, SvError *error) {
    log->steps++;
    log->most_contacts = fmax(log->most_contacts, report->contacts);
    log->smallest_gap = fmin(log->smallest_gap, report->smallest_gap);
    for (int field = 0; field < FIELD_COUNT; field++)
        log->totals[field] += value_of(report, field);
    double slowest[SV_STAGE_COUNT];
    MPI_Reduce(report->seconds, slowest, SV_STAGE_COUNT, MPI_DOUBLE, MPI_MAX, 0, log->comm);
    SvTimingRow contact = sv_timing_row(log->comm, "", report->contact_seconds);
    SvStatus status =
        sv_rank(log->comm) == 0 ? write_row(log, report, slowest, contact, error) : SV_OK;
    return sv_agree(log->comm, status, error);
}

json_t *sv_step_log_totals(const SvStepLog *log) {
    json_t *totals = json_pack("{s:I}", "steps", (json_int_t)log->steps);
    for (int field = 0; field < FIELD_COUNT; field++)
        if (FIELDS[field].kind == COUNT)
            json_object_set_new(totals, FIELDS[field].name,
                                json_integer((json_int_t)log->totals[field]));
    json_object_set_new(totals, "most_contacts", json_integer((json_int_t)log->most_contacts));
    json_object_set_new(totals, "smallest_gap",
                        log->most_contacts > 0 ? json_real(log->smallest_gap) : json_null());
    return totals;
}

void sv_step_log_close(SvStepLog *log) {
    sv_growing_file_close(&log->file);
}
