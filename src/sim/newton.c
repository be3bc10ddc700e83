#include "sim/newton.h"

enum {
    MOST_ITERATIONS = 40,
    MOST_TIGHTENINGS = 8, // iterations that are spent on gaps which are merely narrow
    MOST_HALVINGS = 12
};

// The step's own error grows with its change of velocity, so beyond this change, in m/s, Newton's
// tolerance grows with it too.
static const double GENTLE_SPEED = 0.1;

// A correction slower than this, in m/s, changes the potential by less than its rounding.
static const double UNSEARCHABLE_SPEED = 1e-5;

// to = from + scale * by
static void displace(const SvNewton *newton, SvVec3 *to, const SvVec3 *from, double scale,
                     const SvVec3 *by) {
    const SvSubdomain *subdomain = newton->system->subdomain;
    sv_stage_begin(&newton->system->watch, SV_STAGE_ADVANCE);
    SV_IN_PARALLEL (patch, subdomain->patch_count)
        for (SvIndex i = subdomain->patch_start[patch]; i < subdomain->patch_start[patch + 1]; i++)
            to[i] = sv_add_scaled(from[i], scale, by[i]);
    sv_stage_end(&newton->system->watch);
}

// How fast the correction moves the cloth over the step, in m/s: the root mean square by mass, or a
// share of the fastest vertex's speed if that is more. Waiting for every vertex alike would take
// dozens of iterations wherever one wrinkle is making up its mind, and more on every larger mesh.
static double correction_speed(const SvNewton *newton) {
    const double fastest_share = 1.0 / 30;
    SvSystem *system = newton->system;
    const SvSubdomain *subdomain = system->subdomain;
    double sums[SV_MOST_THREADS], largest = 0;
    sv_stage_begin(&system->watch, SV_STAGE_ADVANCE);
#pragma omp parallel for num_threads(subdomain->patch_count) reduction(max : largest)
    for (int patch = 0; patch < subdomain->patch_count; patch++) {
        double sum = 0;
        for (SvIndex i = subdomain->patch_start[patch]; i < subdomain->patch_start[patch + 1];
             i++) {
            double square = sv_dot(newton->correction[i], newton->correction[i]);
            sum += system->mass[i] * square;
            largest = SV_MAX(largest, square);
        }
        sums[patch] = sum;
    }
    double mean = sv_global_sum(subdomain->comm, sv_sum_shares(sums, subdomain->patch_count)) /
                  fmax(system->free_mass, 1e-300);
    largest = sv_global_max(subdomain->comm, largest);
    sv_stage_end(&system->watch);
    return fmax(sqrt(mean), fastest_share * sqrt(largest)) / newton->loads.step_size;
}

// Turns the internal forces at the start of the step into a linear estimate of those at `trial`
// (Baraff and Witkin 1998). The matrix has no anchors yet, so it is the stiffness alone.
static void extrapolate_forces(SvNewton *newton) {
    SvSystem *system = newton->system;
    displace(newton, newton->correction, newton->trial, -1, newton->loads.start->x);
    sv_stage_begin(&system->watch, SV_STAGE_FORCES);
    sv_linear_multiply(system->solver, newton->correction, newton->work);
    sv_stage_end(&system->watch);
    displace(newton, system->forces, system->forces, -1, newton->work);
}

// Solves for the correction that balances the forces, and adds it to `trial`.
static SvStatus correct(SvNewton *newton, SvError *error) {
    SvSystem *system = newton->system;
    sv_stage_begin(&system->watch, SV_STAGE_FORCES);
    sv_add_loads(system, &newton->loads, newton->trial);
    sv_apply_cuts(&system->cuts, system->matrix);
    sv_stage_end(&system->watch);

    if (newton->contact->constrains) {
        sv_stage_begin(&system->watch, SV_STAGE_RESPONSE);
        sv_active_set_apply(&newton->contact->set, system->mobility, newton->loads.step_size,
                            system->matrix, system->forces);
        sv_stage_end(&system->watch);
    }

    sv_stage_begin(&system->watch, SV_STAGE_PRECONDITIONER);
    SvStatus status = sv_linear_prepare(system->solver, error);
    sv_stage_end(&system->watch);
    SV_TRY(status);

    sv_stage_begin(&system->watch, SV_STAGE_SOLVE);
    status = sv_linear_solve(system->solver, system->forces, newton->correction,
                             &newton->report->cg_iterations, error);
    sv_stage_end(&system->watch);
    sv_matrix_unlink(system->matrix);
    newton->report->linear_solves++;
    newton->report->newton_iterations++;
    SV_TRY(status);
    displace(newton, newton->trial, newton->trial, 1, newton->correction);
    return SV_OK;
}

// Assembles the system at `trial`, and returns the step's potential there.
static double evaluate(SvNewton *newton) {
    SvSystem *system = newton->system;
    double potential = sv_system_assemble(system, newton->trial, newton->loads.step_size, false);
    sv_stage_begin(&system->watch, SV_STAGE_FORCES);
    potential += sv_loads_potential(system, &newton->loads, newton->trial);
    potential = sv_global_sum(system->subdomain->comm, potential);
    sv_stage_end(&system->watch);
    return potential;
}

// The work that the constraints' reactions do along the correction, over all ranks.
static double follow_constraints(SvNewton *newton) {
    SvSystem *system = newton->system;
    if (!newton->contact->constrains)
        return 0;
    sv_stage_begin(&system->watch, SV_STAGE_RESPONSE);
    double work = sv_global_sum(system->subdomain->comm,
                                sv_active_set_follow(&newton->contact->set, newton->correction));
    sv_stage_end(&system->watch);
    return work;
}

// A correction may not end above the higher of the last two potentials (Grippo, Lampariello and
// Lucidi 1986): a good step that turns stiff cloth also stretches it, which the next one undoes.
typedef struct Descent {
    double latest, ceiling;
} Descent;

// Takes back half of the correction at a time until it descends, with the reactions counted as
// fixed loads that do `work`. Leaves the system assembled at `trial`, and the part that is kept in
// `share`.
static SvStatus search_line(SvNewton *newton, Descent *descent, double work, double *share,
                            SvError *error) {
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        double potential = evaluate(newton), gain = *share * work;
        if (potential - gain <= descent->ceiling) {
            descent->ceiling =
                isinf(descent->latest) ? potential : fmax(potential, descent->latest + gain);
            descent->latest = potential;
            return SV_OK;
        }
        *share /= 2;
        displace(newton, newton->trial, newton->trial, -*share, newton->correction);
    }
    return sv_fail(error, SV_FAILED, "the line search found no lower energy" SV_CHECK_THE_SCENE);
}

// Takes as much of the correction as is good, all of it if it is `small`, and updates the
// multipliers.
static SvStatus follow(SvNewton *newton, Descent *descent, double speed, bool small,
                       SvError *error) {
    double work = follow_constraints(newton), share = 1;
    if (speed < UNSEARCHABLE_SPEED)
        descent->ceiling = INFINITY;
    if (!small)
        SV_TRY(search_line(newton, descent, work, &share, error));
    sv_stage_begin(&newton->system->watch, SV_STAGE_RESPONSE);
    sv_active_set_learn(&newton->contact->set, share);
    sv_stage_end(&newton->system->watch);
    return SV_OK;
}

// Friction follows the load that the iteration before has found. Where sliding has replaced old
// contacts with new ones, a single iteration would always fall short of it.
static bool friction_is_handed_on(const SvNewton *newton) {
    const double negligible = 0.02; // of the tolerance, as the shortfall adds up step after step
    const SvSolverSettings *settings = &newton->system->scene->solver;
    double impulse = newton->contact->findings.lost_friction * newton->loads.step_size;
    return settings->newton_iterations != 1 &&
           impulse > negligible * settings->newton_tolerance * newton->system->free_mass;
}

typedef struct Progress {
    double early_speed; // of the faster of the first two corrections
    SvGlobal fewest;    // blocked constraints, since there were last none
    int stalled;        // iterations since there were that few
} Progress;

// A blocked step that is getting nowhere is cheaper to halve than to finish. Constraints from a
// tangled trial can also contradict each other, and the corrections then explode.
static bool is_hopeless(Progress *progress, int iteration, double speed, SvGlobal blocked) {
    enum { PATIENCE = 8, SETBACK = 200 };
    progress->stalled++;
    if (iteration <= 2)
        progress->early_speed = fmax(progress->early_speed, speed);
    if (iteration <= 2 || progress->fewest == 0 || blocked < progress->fewest)
        *progress = (Progress){progress->early_speed, blocked, 0};
    return blocked > 0 &&
           (progress->stalled >= PATIENCE || blocked > 2 * progress->fewest + SETBACK ||
            speed > 2 * fmax(progress->early_speed, GENTLE_SPEED));
}

SvStatus sv_newton_solve(SvNewton *newton, SvError *error) {
    const SvSolverSettings *settings = &newton->system->scene->solver;
    const SvFindings *findings = &newton->contact->findings;
    int most = SV_MAX(MOST_ITERATIONS, settings->newton_iterations);
    // The first correction also moves the pins, so is taken whole.
    Descent descent = {INFINITY, INFINITY};
    Progress progress = {0};
    double tolerance = 0; // m/s
    extrapolate_forces(newton);
    SV_TRY(sv_contact_inspect(newton->contact, &newton->loads, newton->trial, 0, error));
    int fewest = friction_is_handed_on(newton) ? 2 : 1;
    for (int iteration = 1; iteration <= most; iteration++) {
        SV_TRY(correct(newton, error));
        bool capped = settings->newton_iterations > 0 && iteration >= settings->newton_iterations;
        double speed = capped && iteration == 1 ? 0 : correction_speed(newton);
        if (iteration == 1)
            tolerance = settings->newton_tolerance * fmax(1, speed / GENTLE_SPEED);
        // Before the sweep, which a wild correction would make dear.
        if (is_hopeless(&progress, iteration, speed, findings->blocked))
            break;
        bool small = speed <= tolerance;
        SV_TRY(follow(newton, &descent, speed, small, error));
        SV_TRY(
            sv_contact_inspect(newton->contact, &newton->loads, newton->trial, iteration, error));
        if ((capped || small) && iteration >= fewest && findings->blocked == 0 &&
            (findings->tight == 0 || iteration >= MOST_TIGHTENINGS))
            return SV_OK;
        if (small) // so no line search has assembled the system
            descent.latest = descent.ceiling = evaluate(newton);
    }
    if (findings->blocked > 0)
        return sv_report_blocked(findings, error);
    return sv_fail(error, SV_FAILED,
                   "Newton's method had not converged after %d iterations" SV_CHECK_THE_SCENE,
                   most);
}
