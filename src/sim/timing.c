#include "sim/timing.h"

#include <stdio.h>

#include "base/collective.h"
#include "io/json.h"

enum { SETUP, FIRST_STAGE, OUTPUT = FIRST_STAGE + SV_STAGE_COUNT, UNACCOUNTED, TOTAL };

SvTimingRow sv_timing_row(MPI_Comm comm, const char *name, double seconds) {
    double min = sv_global_min(comm, seconds), max = sv_global_max(comm, seconds);
    return (SvTimingRow){name, min, sv_global_sum(comm, seconds) / sv_rank_count(comm), max};
}

SvTiming sv_timing_gather(MPI_Comm comm, const SvTimes *times, double total) {
    SvTiming timing = {.stepping = sv_global_max(comm, times->stepping)};
    double unaccounted = total - times->setup - times->output;
    timing.rows[SETUP] = sv_timing_row(comm, "setup", times->setup);
    for (int stage = 0; stage < SV_STAGE_COUNT; stage++) {
        timing.rows[FIRST_STAGE + stage] =
            sv_timing_row(comm, sv_stage_name(stage), times->stages[stage]);
        unaccounted -= times->stages[stage];
    }
    timing.rows[OUTPUT] = sv_timing_row(comm, "output", times->output);
    timing.rows[UNACCOUNTED] = sv_timing_row(comm, "unaccounted", unaccounted);
    timing.rows[TOTAL] = sv_timing_row(comm, "total", total);
    timing.contact = sv_timing_row(comm, "(contact work)", times->contact);
    return timing;
}

json_t *sv_timing_row_to_json(const SvTimingRow *row) {
    return json_pack("{s:f, s:f, s:f}", "min", row->min, "mean", row->mean, "max", row->max);
}

void sv_timing_describe(const SvTiming *timing, json_t *summary) {
    const SvTimingRow *rows = timing->rows;
    json_object_set_new(summary, "seconds",
                        json_pack("{s:f, s:f, s:f, s:f}", "setup", rows[SETUP].max, "stepping",
                                  timing->stepping, "output", rows[OUTPUT].max, "total",
                                  rows[TOTAL].max));
    json_t *stages = json_object();
    for (const SvTimingRow *row = rows + FIRST_STAGE; row < rows + OUTPUT; row++)
        json_object_set_new(stages, row->name, sv_timing_row_to_json(row));
    json_object_set_new(summary, "stages", stages);
    json_object_set_new(summary, "contact_work", sv_timing_row_to_json(&timing->contact));
}

static double number_at(const json_t *object, const char *outer, const char *inner) {
    return sv_json_number(json_object_get(object, outer), inner);
}

double sv_times_carry(SvTimes *times, const json_t *summary) {
    double setup = number_at(summary, "seconds", "setup");
    double stepping = number_at(summary, "seconds", "stepping");
    double output = number_at(summary, "seconds", "output");
    times->setup += setup;
    times->stepping += stepping;
    times->output += output;
    times->contact += number_at(summary, "contact_work", "mean");
    for (int stage = 0; stage < SV_STAGE_COUNT; stage++)
        times->stages[stage] +=
            number_at(json_object_get(summary, "stages"), sv_stage_name(stage), "mean");
    return setup + stepping + output;
}

static void print_row(const SvTimingRow *row, double total) {
    printf("%-18s %10.3f %10.3f %10.3f %6.1f%%\n", row->name, row->min, row->mean, row->max,
           100 * row->mean / total);
}

void sv_timing_print(const SvTiming *timing) {
    printf("\n%-18s %10s %10s %10s %7s\n", "seconds per rank", "min", "mean", "max", "share");
    for (const SvTimingRow *row = timing->rows; row < timing->rows + SV_TIMING_ROWS; row++)
        print_row(row, timing->rows[TOTAL].mean);
    if (timing->contact.max > 0)
        print_row(&timing->contact, timing->rows[TOTAL].mean);
}
