// The run loop: a scene in, an output directory out.
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/collective.h"
#include "io/series.h"
#include "scene/scene.h"
#include "sim/progress.h"
#include "sim/runtime.h"
#include "sim/summary.h"

typedef struct Run {
    const SvScene *scene;
    const SvRunDef *def;
    MPI_Comm comm;
    bool root, prints;
    SvRunDirectory directory; // on rank 0
    SvSimulation *simulation;
    SvTriangle *triangles; // this rank's share, until they are written
    SvSeries cloth, obstacles;
    double *positions; // this rank's share of a frame
    SvStepLog log;
    SvProgress progress;
    SvTimes times;
    SvTrafficMeter traffic;
    double started, lap_started;
} Run;

SvRunDef sv_default_run_def(void) {
    return (SvRunDef){.simulation = sv_default_simulation_def()};
}

// Charges the time since the last call to `account`.
static void lap(Run *run, double *account) {
    double now = sv_clock();
    *account += now - run->lap_started;
    run->lap_started = now;
    sv_traffic_lap(&run->traffic, account == &run->times.stepping);
}

static SvStatus claim_directory(Run *run, SvError *error) {
    const char *path = run->def->directory;
    SvStatus status = SV_OK;
    if (!path || !*path)
        status = sv_fail(error, SV_BAD_INPUT, "the output directory has no name; give it one");
    else if (run->root)
        status = sv_run_directory_claim(&run->directory, path, run->def->overwrite, error);
    SV_TRY(sv_agree(run->comm, status, error));
    if (path && access(path, W_OK) != 0)
        status = sv_fail(error, SV_BAD_INPUT,
                         "rank %d cannot write to the directory %s: %s; choose one on a file "
                         "system that all nodes share",
                         sv_rank(run->comm), path, strerror(errno));
    return sv_agree(run->comm, status, error);
}

static SvSummary summarize(const Run *run) {
    SvSummary summary = {.facts = sv_simulation_facts(run->simulation),
                         .ranks = sv_rank_count(run->comm),
                         .frames = run->cloth.frame_count,
                         .time = sv_simulation_time(run->simulation),
                         .log = &run->log};
    summary.timing = sv_timing_gather(run->comm, &run->times, sv_clock() - run->started);
    summary.balance =
        sv_balance_gather(run->comm, run->simulation->subdomain.owned_count, &run->traffic);
    summary.peak_memory = sv_global_max(run->comm, sv_peak_memory());
    return summary;
}

static SvStatus write_summary(const Run *run, const SvSummary *summary, SvError *error) {
    json_t *fields = sv_summary_to_json(summary);
    SvStatus status = sv_write_summary(&run->directory, fields, error);
    json_decref(fields);
    return status;
}

static SvStatus write_constant_files(Run *run, const SvSummary *summary, SvError *error) {
    SV_TRY(sv_run_directory_clear(&run->directory, error));
    SV_TRY(write_summary(run, summary, error));
    char *yaml = sv_scene_to_yaml(run->scene);
    SvStatus status = sv_write_scene(&run->directory, yaml, error);
    free(yaml);
    return status;
}

static SvStatus write_mesh(const Run *run, const SvSeriesDef *series, const SvMesh *obstacles,
                           SvError *error) {
    const SvTriangle *shares[SV_SURFACE_COUNT] = {run->triangles};
    bool both = obstacles->triangle_count > 0;
    if (both)
        shares[1] =
            obstacles->triangles +
            sv_share_start(obstacles->triangle_count, sv_rank(run->comm), sv_rank_count(run->comm));
    return sv_write_mesh_file(run->comm, run->def->directory, series, shares, both ? 2 : 1, error);
}

static SvStatus open_output(Run *run, SvError *error) {
    SvSummary summary = summarize(run);
    if (run->prints)
        sv_summary_print_opening(&summary);
    bool moving, precise = run->scene->double_output;
    SvMesh obstacles = sv_simulation_obstacles(run->simulation, &moving);
    SvSeriesDef series[] = {
        {SV_SURFACE_CLOTH, summary.facts.vertices, summary.facts.triangles, precise},
        {SV_SURFACE_OBSTACLES, obstacles.vertex_count, obstacles.triangle_count, precise}};
    SvStatus status = run->root ? write_constant_files(run, &summary, error) : SV_OK;
    status = sv_agree(run->comm, status, error);
    if (status == SV_OK)
        status = write_mesh(run, series, &obstacles, error);
    free(run->triangles);
    run->triangles = NULL;
    SV_TRY(status);
    SV_TRY(sv_series_open(&run->cloth, run->comm, run->def->directory, &series[0], error));
    if (obstacles.triangle_count > 0)
        SV_TRY(sv_series_open(&run->obstacles, run->comm, run->def->directory, &series[1], error));
    run->positions = sv_allocate((size_t)run->cloth.count, sizeof(double[3]));
    return sv_step_log_open(&run->log, run->comm, run->def->directory, error);
}

static SvStatus take_step(Run *run, double target, SvError *error) {
    SvStepReport made, *report = &made;
    SvStatus stepped = sv_simulation_step(run->simulation, target, report, error);
    lap(run, &run->times.stepping);
    SV_TRY(stepped);
    for (int stage = 0; stage < SV_STAGE_COUNT; stage++)
        run->times.stages[stage] += report->seconds[stage];
    run->times.contact += report->contact_seconds;
    SvStatus status = sv_step_log_add(&run->log, report, error);
    sv_progress_update(&run->progress, run->cloth.frame_count - 1, report->time);
    lap(run, &run->times.output);
    return status;
}

static SvStatus write_obstacles(Run *run, double time, SvError *error) {
    bool moving;
    SvMesh mesh = sv_simulation_obstacles(run->simulation, &moving);
    if (mesh.triangle_count == 0 || (!moving && run->obstacles.frame_count > 0))
        return SV_OK;
    return sv_series_add(&run->obstacles, time,
                         (const double *)(mesh.positions + run->obstacles.first), error);
}

// The obstacles come first, so that a reader who sees a frame of cloth finds theirs too.
static SvStatus write_frame(Run *run, double time, SvError *error) {
    SvSeries *cloth = &run->cloth;
    SV_TRY(write_obstacles(run, time, error));
    SV_TRY(sv_simulation_positions(run->simulation, cloth->first, cloth->count, run->positions,
                                   error));
    SV_TRY(sv_series_add(cloth, time, run->positions, error));
    sv_progress_update(&run->progress, cloth->frame_count - 1, time);
    return SV_OK;
}

static SvStatus simulate(Run *run, SvError *error) {
    int last_frame = sv_scene_last_frame(run->scene);
    SvStatus status = open_output(run, error);
    if (run->prints)
        run->progress = sv_progress_start(last_frame, last_frame / run->scene->fps);
    lap(run, &run->times.output);
    for (int frame = 0; status == SV_OK && frame <= last_frame; frame++) {
        double time = frame / run->scene->fps;
        while (status == SV_OK && !sv_simulation_has_reached(run->simulation, time))
            status = take_step(run, time, error);
        if (status == SV_OK)
            status = write_frame(run, time, error);
        lap(run, &run->times.output);
    }
    sv_progress_finish(&run->progress);
    return status;
}

// Records how the run ended. A failure to do so never hides an earlier one.
static SvStatus conclude(const Run *run, SvStatus status, SvError *error) {
    SvSummary summary = summarize(run);
    summary.ended = true;
    summary.failure = status == SV_OK ? NULL : error;
    if (run->prints)
        sv_summary_print_closing(&summary, run->def->directory);
    SvError ignored;
    if (run->root && status != SV_OK) {
        write_summary(run, &summary, &ignored);
    } else if (run->root) {
        sv_warn_of_unused_options(run->def->simulation.warn, run->def->simulation.warn_context);
        status = write_summary(run, &summary, error);
    }
    return sv_agree(run->comm, status, error);
}

// The directory comes first, since set-up may take minutes, but nothing in it changes until the
// meshes too have proved good.
static SvStatus run_scene(Run *run, SvError *error) {
    SV_TRY(claim_directory(run, error));
    SV_TRY(sv_simulation_create_with_triangles(run->scene, &run->def->simulation, &run->simulation,
                                               &run->triangles, error));
    lap(run, &run->times.setup);
    return conclude(run, simulate(run, error), error);
}

SvStatus sv_run(const SvScene *scene, const SvRunDef *def, SvError *error) {
    // The caller's locale may write a decimal comma.
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
    Run run = {.scene = scene, .def = def, .comm = def->simulation.comm};
    run.root = sv_rank(run.comm) == 0;
    run.prints = run.root && !def->quiet;
    run.started = run.lap_started = sv_clock();

    SvStatus status = run_scene(&run, error);

    free(run.positions);
    sv_step_log_close(&run.log);
    sv_series_close(&run.cloth);
    sv_series_close(&run.obstacles);
    sv_simulation_destroy(run.simulation);
    sv_run_directory_release(&run.directory);
    uselocale(callers);
    freelocale(plain);
    // A launcher may end rank 0 as soon as another rank returns a failure to its caller.
    MPI_Barrier(run.comm);
    return status;
}
