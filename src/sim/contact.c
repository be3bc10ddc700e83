#include "sim/contact.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/plural.h"

SvStatus sv_contact_refuse_crossings(const SvContact *contact, const SvState *start,
                                     SvError *error) {
    if (!contact->detector)
        return SV_OK;
    const SvScene *scene = contact->system->scene;
    const SvObstacles *obstacles = &contact->obstacles;
    SvCrossings crossings =
        sv_count_crossings(contact->detector, start->x, obstacles->start.positions);
    SvIntrusions intrusions =
        sv_count_intrusions(contact->shapes, start->x, obstacles->start.poses);
    SvGlobal count = crossings.count + intrusions.count;
    if (count == 0)
        return SV_OK;
    bool meshes = crossings.count > 0, own = meshes && crossings.cloth[0] == crossings.cloth[1];
    const SvCloth *cloth = &scene->cloths[meshes ? crossings.cloth[0] : intrusions.cloth];
    SvVec3 place = meshes ? crossings.place : intrusions.place;
    const char *kind = "the obstacle at ", *other = "";
    if (own)
        kind = "itself";
    else if (meshes && crossings.cloth[1] != SV_NONE)
        kind = "the cloth at ", other = scene->cloths[crossings.cloth[1]].source;
    else
        other = scene
                    ->obstacles[meshes ? obstacles->scenery.obstacle[crossings.obstacle_vertex]
                                       : intrusions.obstacle]
                    .source;
    return sv_fail(
        error, SV_BAD_INPUT,
        "%s: the start has %" PRId64 " crossing%s; cloth '%s' crosses or touches %s%s near "
        "(%.4g, %.4g, %.4g); move them apart, %sor set %s",
        cloth->source, count, sv_plural(count), cloth->name, kind, other, place.x, place.y, place.z,
        cloth->mesh && start->time == 0 ? "let untangling move it further with contact.untangle, "
                                        : "",
        own ? "contact.self to false" : "contact.response to none");
}

SvStatus sv_contact_create(SvSystem *system, const SvState *start, SvContact *contact,
                           SvError *error) {
    const SvScene *scene = system->scene;
    const SvSubdomain *subdomain = system->subdomain;
    const SvContactSettings *settings = &scene->contact;
    *contact = (SvContact){.system = system,
                           .set = sv_active_set_create(subdomain->patch_count),
                           .limits = sv_strain_limits_create(scene, subdomain),
                           .sewing = sv_sewing_create(system, start),
                           .findings = sv_no_findings()};
    contact->constrains = settings->response == SV_RESPONSE_IMPLICIT || contact->sewing.present ||
                          sv_global_count(subdomain->comm, (SvGlobal)contact->limits.count) > 0;
    SV_TRY(sv_obstacles_create(subdomain->comm, scene, &contact->obstacles, error));
    if (settings->response == SV_RESPONSE_NONE)
        return SV_OK;
    const SvMesh *scenery = &contact->obstacles.scenery.mesh;
    contact->detector = sv_detector_create(subdomain, scenery->triangle_count > 0 ? scenery : NULL,
                                           settings->thickness, settings->self);
    contact->shapes =
        sv_shapes_create(subdomain, scene->obstacles, scene->obstacle_count, settings->thickness);
    if (settings->response == SV_RESPONSE_IMPULSE)
        contact->impulses = sv_impulses_create(
            &(SvImpulseWorld){subdomain, &contact->obstacles, contact->detector, contact->shapes},
            SV_STOPPING_ROUNDS);
    SvStatus status = sv_contact_refuse_crossings(contact, start, error);
    contact->reported_seconds = sv_detector_seconds(contact->detector);
    return status;
}

void sv_contact_destroy(SvContact *contact) {
    sv_active_set_destroy(&contact->set);
    sv_sewing_destroy(&contact->sewing);
    sv_impulses_destroy(contact->impulses);
    sv_shapes_destroy(contact->shapes);
    sv_detector_destroy(contact->detector);
    sv_obstacles_destroy(&contact->obstacles);
    free(contact->limits.items);
    free(contact->stops.items);
    *contact = (SvContact){0};
}

static SvStatus offer_touches(SvContact *contact, const SvLoads *loads, const SvVec3 *trial,
                              SvError *error) {
    SvSystem *system = contact->system;
    const SvObstacles *obstacles = &contact->obstacles;
    const SvVec3 *start = loads->start->x;
    SvMeshPath path = {start, trial, obstacles->start.positions, obstacles->end.positions};
    SvShapePath shape_path = {start, trial, obstacles->start.poses, obstacles->end.poses};
    SvPairs pairs;
    SvShapeContacts contacts = {0};
    sv_stage_begin(&system->watch, SV_STAGE_DETECTION);
    bool finite = sv_detect_arrivals(contact->detector, &path, SV_TOUCH_REACH, &pairs);
    if (finite)
        contacts = sv_shapes_sweep(contact->shapes, &shape_path, SV_TOUCH_REACH);
    sv_stage_end(&system->watch);
    if (!finite)
        return sv_report_unbounded(error);

    SvTouches touches = {
        pairs,
        contacts,
        &shape_path,
        system->subdomain,
        obstacles,
        &contact->set,
        &contact->stops,
        loads->step_size,
        sv_cloths_being_sewn(&contact->sewing, loads->start->time + loads->step_size)};
    sv_stage_begin(&system->watch, SV_STAGE_RESPONSE);
    sv_offer_touches(&touches, &contact->findings);
    sv_stage_end(&system->watch);
    return SV_OK;
}

// Most steps are done after two iterations. In the others, contacts that come and go or turn to and
// fro would make the iteration cycle, so they are held ever more firmly.
static double bracing_after(int iterations, double thickness) {
    const double lever = 30; // in thicknesses
    return SV_MAX(iterations - 2, 0) / (lever * thickness);
}

SvStatus sv_contact_inspect(SvContact *contact, const SvLoads *loads, SvVec3 *trial, int iterations,
                            SvError *error) {
    SvSystem *system = contact->system;
    sv_stage_begin(&system->watch, SV_STAGE_GHOSTS);
    sv_halo_update(system->subdomain->halo, sizeof *trial, trial);
    sv_stage_end(&system->watch);

    contact->findings = sv_no_findings();
    sv_active_set_renew(&contact->set, bracing_after(iterations, system->scene->contact.thickness));
    if (system->scene->contact.response == SV_RESPONSE_IMPLICIT)
        SV_TRY(offer_touches(contact, loads, trial, error));

    sv_stage_begin(&system->watch, SV_STAGE_RESPONSE);
    sv_offer_strain_limits(&contact->limits, trial, &contact->set, &contact->findings);
    sv_offer_stitches(&contact->sewing, loads, trial, &contact->set, &contact->findings);
    sv_active_set_close(&contact->set);
    contact->findings.lost_friction = sv_active_set_lost_friction(&contact->set);
    sv_share_findings(system->subdomain->comm, &contact->findings);
    sv_stage_end(&system->watch);
    return SV_OK;
}

SvStatus sv_contact_correct(SvContact *contact, const SvState *start, double step_size,
                            SvVec3 *trial, SvError *error) {
    SvSystem *system = contact->system;
    SvImpulseStep step = {step_size, start->x, trial, system->mass, system->held};
    SvImpulseReport report = {0};
    double before = sv_detector_seconds(contact->detector);
    sv_stage_begin(&system->watch, SV_STAGE_RESPONSE);
    sv_halo_update(system->subdomain->halo, sizeof *trial, trial);
    SvStatus status = sv_impulses_apply(contact->impulses, &step, &report, error);
    sv_stage_end(&system->watch);
    double detecting = sv_detector_seconds(contact->detector) - before;
    system->watch.seconds[SV_STAGE_RESPONSE] -= detecting;
    system->watch.seconds[SV_STAGE_DETECTION] += detecting;
    contact->findings = report.findings;
    return status;
}

double sv_contact_detection_work(SvContact *contact) {
    double before = contact->reported_seconds;
    if (contact->detector)
        contact->reported_seconds = sv_detector_seconds(contact->detector);
    return contact->reported_seconds - before;
}
