// The run loop: a scene in, an output directory out.
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "io/checkpoint_file.h"
#include "sim/broadcast.h"
#include "sim/checkpoint.h"
#include "sim/lookout.h"
#include "sim/progress.h"
#include "sim/resume.h"
#include "sim/run_output.h"
#include "sim/runtime.h"
#include "sim/summary.h"

typedef struct Run {
    const SvScene *scene;
    const SvRunDef *def;
    MPI_Comm comm;
    bool root, prints;
    SvRunDirectory directory; // on rank 0
    SvSimulation *simulation;
    SvRunOutput output;
    SvBroadcast *broadcast;
    SvLookout lookout;
    SvGlobal settled_step; // the last that needs no checkpoint: it has one, or cannot have one
    int resumes;
    SvProgress progress;
    SvTimes times;
    SvTrafficMeter traffic;
    double started, lap_started;
    double earlier_seconds; // of the jobs before this one
} Run;

SvRunDef sv_default_run_def(void) {
    return (SvRunDef){.simulation = sv_default_simulation_def(), .max_walltime = INFINITY};
}

// Charges the time since the last call to `account`.
static void lap(Run *run, double *account) {
    double now = sv_clock();
    *account += now - run->lap_started;
    run->lap_started = now;
    sv_traffic_lap(&run->traffic, account == &run->times.stepping);
}

static SvStatus claim_directory(Run *run, SvError *error) {
    const SvRunDef *def = run->def;
    const char *path = def->directory;
    SvIntent intent = def->resume ? SV_RESUME : def->overwrite ? SV_OVERWRITE : SV_START;
    SvStatus status = SV_OK;
    if (!path || !*path)
        status = sv_fail(error, SV_BAD_INPUT, "the output directory has no name; give it one");
    else if (def->resume && def->overwrite)
        status = sv_fail(error, SV_BAD_INPUT,
                         "a run cannot be both resumed and overwritten; choose one");
    else if (run->root)
        status = sv_run_directory_claim(&run->directory, path, intent, error);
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
                         .resumes = run->resumes,
                         .frames = run->output.cloth.frame_count,
                         .time = sv_simulation_time(run->simulation),
                         .log = &run->output.log};
    summary.timing =
        sv_timing_gather(run->comm, &run->times, run->earlier_seconds + sv_clock() - run->started);
    summary.balance =
        sv_balance_gather(run->comm, run->simulation->subdomain.owned_count, &run->traffic);
    summary.widest_seam = sv_widest_seam(&run->simulation->contact.sewing, run->comm,
                                         sv_simulation_state(run->simulation)->x);
    summary.peak_memory = sv_global_max(run->comm, sv_peak_memory());
    return summary;
}

static SvStatus write_summary(const Run *run, const SvSummary *summary, SvError *error) {
    json_t *fields = sv_summary_to_json(summary);
    SvStatus status = sv_write_summary(&run->directory, fields, error);
    json_decref(fields);
    return status;
}

static SvStatus prepare_directory(Run *run, const SvSummary *summary, SvError *error) {
    if (!run->directory.locked)
        sv_warn(&run->def->simulation,
                "%s has no file locks, so nothing keeps a second job out of it",
                run->def->directory);
    if (run->resumes == 0)
        SV_TRY(sv_run_directory_clear(&run->directory, error));
    SV_TRY(write_summary(run, summary, error));
    SV_TRY(sv_make_folder(sv_path("%s/" SV_CHECKPOINT_FOLDER, run->def->directory).text, error));
    SV_TRY(sv_prune_checkpoints(run->def->directory, run->settled_step, error));
    char *yaml = sv_scene_to_yaml(run->scene);
    SvStatus status = sv_write_scene(&run->directory, yaml, error);
    free(yaml);
    return status;
}

// `earlier` is the summary at the checkpoint that the run goes on from, or NULL.
static SvStatus begin(Run *run, const json_t *earlier, SvError *error) {
    run->output.log = sv_step_log_create(run->comm, earlier);
    run->output.cloth.frame_count = (int)json_integer_value(json_object_get(earlier, "frames"));
    run->resumes = earlier ? 1 + (int)json_integer_value(json_object_get(earlier, "resumes")) : 0;
    run->earlier_seconds = sv_times_carry(&run->times, earlier);
    run->settled_step = earlier ? run->output.log.steps : SV_NONE;

    SvSummary summary = summarize(run);
    if (run->prints)
        sv_summary_print_opening(&summary);
    SV_TRY(sv_agree(run->comm, run->root ? prepare_directory(run, &summary, error) : SV_OK, error));
    SV_TRY(sv_run_output_open(&run->output, error));
    return sv_broadcast_start(run->broadcast, run->simulation, run->def->directory, run->prints,
                              error);
}

// The oldest checkpoint goes only once the new one, and all that it vouches for, is on the disk.
static SvStatus save(Run *run, SvError *error) {
    SvGlobal step = run->output.log.steps;
    if (step == run->settled_step)
        return SV_OK;
    run->settled_step = step;
    double begun = sv_clock();
    const char *directory = run->def->directory;
    SV_TRY(sv_run_output_sync(&run->output, error));
    SvSummary summary = summarize(run);
    json_t *fields = sv_summary_to_json(&summary);
    SvStatus status = sv_checkpoint_write(run->simulation, sv_checkpoint_path(directory, step).text,
                                          fields, error);
    json_decref(fields);
    if (status == SV_OK && run->root)
        status = sv_prune_checkpoints(directory, step, error);
    sv_lookout_note_save(&run->lookout, begun);
    lap(run, &run->times.output);
    return sv_agree(run->comm, status, error);
}

static double time_of_next_frame(const Run *run) {
    return run->output.cloth.frame_count / run->scene->fps;
}

static bool is_complete(const Run *run) {
    return run->output.cloth.frame_count > sv_scene_last_frame(run->scene);
}

static SvStatus take_step(Run *run, SvError *error) {
    SvStepReport report;
    SvStatus status = sv_simulation_step(run->simulation, time_of_next_frame(run), &report, error);
    lap(run, &run->times.stepping);
    SV_TRY(status);
    for (int stage = 0; stage < SV_STAGE_COUNT; stage++)
        run->times.stages[stage] += report.seconds[stage];
    run->times.contact += report.contact_seconds;
    sv_broadcast_step(run->broadcast, &report);
    status = sv_step_log_add(&run->output.log, &report, error);
    if (status != SV_OK) // resuming after this step would leave its row out
        run->settled_step = run->output.log.steps;
    return status;
}

static SvStatus write_frames_reached(Run *run, SvError *error) {
    while (!is_complete(run) && sv_simulation_has_reached(run->simulation, time_of_next_frame(run)))
        SV_TRY(sv_run_output_add_frame(&run->output, time_of_next_frame(run), error));
    sv_progress_update(&run->progress, run->output.cloth.frame_count - 1,
                       sv_simulation_time(run->simulation));
    lap(run, &run->times.output);
    return SV_OK;
}

static SvStatus heed_lookout(Run *run, SvError *error) {
    SvVerdict verdict = sv_look_out(&run->lookout);
    bool stops = verdict.signal || verdict.late;
    if (stops || verdict.due)
        SV_TRY(save(run, error));
    if (!stops)
        return SV_OK;
    return sv_fail(error, SV_STOPPED,
                   "stopped by %s at t = %.6g s, with a checkpoint; --resume continues",
                   verdict.signal ? sv_signal_name(verdict.signal) : "the wall-time limit",
                   sv_simulation_time(run->simulation));
}

// It stops only after a step, so that a job which is requeued always gets further.
static SvStatus simulate(Run *run, SvError *error) {
    int last_frame = sv_scene_last_frame(run->scene);
    if (run->prints)
        run->progress = sv_progress_start(last_frame, sv_simulation_time(run->simulation),
                                          last_frame / run->scene->fps);
    run->lookout = sv_lookout_create(run->def, run->started, run->scene->checkpoint_every);
    SV_TRY(write_frames_reached(run, error));
    SV_TRY(save(run, error));
    SvStatus status = SV_OK;
    while (status == SV_OK && !is_complete(run)) {
        status = take_step(run, error);
        if (status == SV_OK)
            status = write_frames_reached(run, error);
        if (status == SV_OK)
            status = is_complete(run) ? save(run, error) : heed_lookout(run, error);
    }
    SvError ignored; // the earlier checkpoints remain, and the first failure is the one to report
    if (status == SV_FAILED)
        save(run, &ignored);
    return status;
}

// Records how the run ended. A failure to do so never hides an earlier one.
static SvStatus conclude(Run *run, SvStatus status, SvError *error) {
    sv_progress_finish(&run->progress);
    lap(run, &run->times.output);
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

// Whoever interrupts the set-up of an --overwrite may have thought better of it.
static SvStatus spare_earlier_run(const Run *run, SvError *error) {
    int signal = sv_stop_signal(run->def);
    SvStatus status = SV_OK;
    if (run->def->overwrite && run->directory.contents != SV_NO_RUN && signal && signal != SIGUSR1)
        status =
            sv_fail(error, SV_STOPPED, "stopped by %s during set-up; the run in %s is as it was",
                    sv_signal_name(signal), run->def->directory);
    return sv_agree(run->comm, status, error);
}

// The directory comes first, since set-up may take minutes, but nothing in it changes until the
// meshes and the checkpoint too have proved good.
static SvStatus run_scene(Run *run, SvError *error) {
    const SvRunDef *def = run->def;
    SV_TRY(claim_directory(run, error));
    SV_TRY(sv_broadcast_open(run->comm, def->serve, &run->broadcast, error));
    SV_TRY(sv_simulation_create_with_triangles(run->scene, &def->simulation, &run->simulation,
                                               &run->output.triangles, error));
    run->output.simulation = run->simulation;
    run->output.directory = def->directory;
    SV_TRY(spare_earlier_run(run, error));
    SvResumption resumption = {0};
    SvStatus status =
        def->resume ? sv_resume(run->simulation, def, &run->directory, &resumption, error) : SV_OK;
    lap(run, &run->times.setup);
    if (status == SV_OK && !resumption.finished) {
        status = begin(run, resumption.summary, error);
        status = conclude(run, status == SV_OK ? simulate(run, error) : status, error);
    } else if (status == SV_OK && run->prints) {
        printf("the run in %s is already finished\n", def->directory);
    }
    json_decref(resumption.summary);
    return status;
}

SvStatus sv_run(const SvScene *scene, const SvRunDef *def, SvError *error) {
    // The caller's locale may write a decimal comma.
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
    Run run = {.scene = scene, .def = def, .comm = def->simulation.comm};
    run.root = sv_rank(run.comm) == 0;
    run.prints = run.root && !def->quiet;
    run.started = run.lap_started = sv_clock();

    SvStatus status = run_scene(&run, error);

    sv_broadcast_close(run.broadcast, status);
    sv_run_output_close(&run.output);
    sv_simulation_destroy(run.simulation);
    sv_run_directory_release(&run.directory);
    uselocale(callers);
    freelocale(plain);
    // A launcher may end rank 0 as soon as another rank returns a failure to its caller.
    MPI_Barrier(run.comm);
    return status;
}
