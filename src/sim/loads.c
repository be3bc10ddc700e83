#include "sim/loads.h"

// A flat face is pushed along its normal by density * coefficient * area * speed^2 / 2, where the
// speed is that of the air across it. One factor of the speed is taken at the start of the step and
// the other at its end, which is stable at any step size and has the right terminal speed.
static void meet_air_on(const SvSystem *system, const SvLoads *loads, SvRange rows) {
    const SvMesh *mesh = &system->subdomain->rest;
    const SvWind *wind = &system->scene->wind;
    const SvVec3 *x = loads->start->x;
    for (SvIndex i = rows.begin; i < rows.end; i++)
        loads->air[i] = (SvMat3){0};
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        const SvIndex *v = mesh->triangles[t].v;
        if (!sv_in_range(rows, v[0]) && !sv_in_range(rows, v[1]) && !sv_in_range(rows, v[2]))
            continue;
        SvVec3 normal = sv_cross(sv_sub(x[v[1]], x[v[0]]), sv_sub(x[v[2]], x[v[0]]));
        double square = sv_dot(normal, normal); // of twice the area
        double share = square > 0 ? wind->density * wind->drag_coefficient / (12 * square) : 0;
        for (int corner = 0; corner < 3; corner++) {
            SvIndex i = v[corner];
            if (!sv_in_range(rows, i))
                continue;
            double flow = fabs(sv_dot(normal, sv_sub(loads->start->v[i], wind->velocity)));
            loads->air[i] = sv_mat_add_scaled(loads->air[i], 1, sv_dyad(share * flow, normal));
        }
    }
}

void sv_meet_air(const SvSystem *system, const SvLoads *loads) {
    if (!loads->air)
        return;
    SV_IN_PARALLEL (patch, system->subdomain->patch_count)
        meet_air_on(system, loads, sv_patch_rows(&system->matrix->layout, patch));
}

static double potential_on(const SvSystem *system, const SvLoads *loads, const SvVec3 *x,
                           SvRange rows) {
    const SvScene *scene = system->scene;
    double h = loads->step_size, rate = 1 / h, sum = 0;
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        if (system->held[i])
            continue;
        SvVec3 velocity = sv_scale(rate, sv_sub(x[i], loads->start->x[i]));
        const SvClimate *climate = &loads->climates[system->subdomain->cloth[i]];
        SvVec3 change = sv_sub(velocity, loads->start->v[i]);
        sum += system->mass[i] *
               (0.5 * sv_dot(change, change) - h * sv_dot(climate->gravity, velocity) +
                0.5 * h * climate->drag * sv_dot(velocity, velocity));
        if (loads->air) {
            SvVec3 flow = sv_sub(velocity, scene->wind.velocity);
            sum += 0.5 * h * sv_dot(flow, sv_apply(loads->air[i], flow));
        }
    }
    return sum;
}

double sv_loads_potential(const SvSystem *system, const SvLoads *loads, const SvVec3 *x) {
    double sums[SV_MOST_THREADS];
    SV_IN_PARALLEL (patch, system->subdomain->patch_count)
        sums[patch] = potential_on(system, loads, x, sv_patch_rows(&system->matrix->layout, patch));
    return sv_sum_shares(sums, system->subdomain->patch_count);
}

static void add_loads_on(SvSystem *system, const SvLoads *loads, const SvVec3 *x, SvRange rows) {
    // Keeps the row of a vertex without mass from being singular.
    const double least_anchor = 1e-12;
    const SvScene *scene = system->scene;
    double rate = 1 / loads->step_size;
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        SvVec3 velocity = sv_scale(rate, sv_sub(x[i], loads->start->x[i]));
        const SvClimate *climate = &loads->climates[system->subdomain->cloth[i]];
        SvVec3 acceleration =
            sv_add_scaled(climate->gravity, rate, sv_sub(loads->start->v[i], velocity));
        acceleration = sv_add_scaled(acceleration, -climate->drag, velocity);
        SvVec3 force = sv_add_scaled(system->forces[i], system->mass[i], acceleration);
        double inertia = system->mass[i] * rate * (rate + climate->drag);
        SvMat3 anchor = sv_isotropic(inertia > 0 ? inertia : least_anchor);
        if (loads->air) {
            force = sv_add(force, sv_apply(loads->air[i], sv_sub(scene->wind.velocity, velocity)));
            anchor = sv_mat_add_scaled(anchor, rate, loads->air[i]);
        }
        system->forces[i] = system->held[i] ? (SvVec3){0} : force;
        sv_matrix_set(system->matrix, system->matrix->anchor_slot + i, anchor);
    }
}

void sv_add_loads(SvSystem *system, const SvLoads *loads, const SvVec3 *x) {
    SV_IN_PARALLEL (patch, system->subdomain->patch_count)
        add_loads_on(system, loads, x, sv_patch_rows(&system->matrix->layout, patch));
}
