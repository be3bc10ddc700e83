#include "contact/touches.h"

#include "contact/friction.h"

// Two sides that start too close regain this share of the missing distance in a whole step. All of
// it at once would fling them apart.
static const double RECOVERY = 0.25;

// As shares of the gap: a contact's give, which must leave it within SV_TOUCH_REACH; the distance
// below which it earns another iteration; the one below which it may not close any further; and the
// most that is taken off at a primitive's rim.
static const double GIVE = 0.15, TIGHT = 0.5, FLOOR = 0.01, DEEPEST_BEVEL = 0.3;

// One contact, wherever it comes from. It is linearised at the end of the path if it is free to
// there, so that cloth slides smoothly over edges, and else where it would be stopped.
typedef struct Touch {
    double gap, free;
    double start_distance;
    double end_distance; // along the normal
    SvVec3 place;
    const SvMaterial *materials[2]; // the same twice against an obstacle

} Touch;

static double stretch_of(const SvMaterial *material) {
    return fmax(material->stretch[0], material->stretch[1]);
}

// Completes a constraint that has its key, weights, normal, slip and friction.
static void offer(const SvTouches *touches, const Touch *touch, SvConstraint *constraint) {
    double recovery = RECOVERY * touches->step_size / touches->obstacles->scene->step;
    double allowed = fmin(touch->start_distance, touch->gap);
    constraint->slack = touch->end_distance - (allowed + recovery * (touch->gap - allowed));

    constraint->give = GIVE * touch->gap;
    constraint->stiffest =
        10 * fmax(stretch_of(touch->materials[0]), stretch_of(touch->materials[1]));
    // Without a floor, a pinch could close by a share of what is left for ever.
    bool blocked = touch->free < 1 || touch->end_distance < fmin(FLOOR * touch->gap, 0.9 * allowed);
    constraint->urgent = blocked || touch->end_distance < TIGHT * allowed;
    sv_active_set_offer(touches->set, constraint);

    SvFindings *findings = touches->findings;
    findings->contacts += touch->end_distance < SV_TOUCH_REACH * touch->gap;
    findings->smallest_gap = fmin(findings->smallest_gap, touch->end_distance);
    findings->tight += constraint->urgent;
    if (blocked)
        sv_note_blocked(findings, touch->place, false);
}

// The sine of the angle by which `normal` leans away from the face, or along either edge. It is
// zero unless a closest point lies on its primitive's rim.
static double slant_of(SvPairKind kind, const SvVec3 x[4], SvVec3 normal) {
    SvVec3 last = sv_normalize(sv_sub(x[3], x[2]));
    if (kind == SV_VERTEX_FACE)
        return sv_length(sv_cross(normal, sv_normalize(sv_cross(sv_sub(x[2], x[1]), last))));
    return fmax(fabs(sv_dot(normal, sv_normalize(sv_sub(x[1], x[0])))), fabs(sv_dot(normal, last)));
}

// Cloth that has sunk a little into its gap would trip on the rounded rim of every neighbouring
// primitive. So rims keep a smaller gap, and those within a smooth surface are never met.
static double bevelled_gap(double gap, double slant) {
    return gap * (1 - fmin(slant, DEEPEST_BEVEL));
}

static bool is_slippery(const SvTouches *touches, int32_t cloth) {
    return touches->slippery && cloth != SV_NONE && touches->slippery[cloth];
}

static void offer_pair(const SvTouches *touches, const SvPair *pair) {
    const SvScene *scene = touches->obstacles->scene;
    SvVec3 stopped[4];
    SvClosest closest = sv_closest_where_stopped(pair, stopped);
    SvVec3 normal = sv_normalize(closest.separation), end = sv_weighted(closest.weight, pair->end);
    Touch touch = {.gap = bevelled_gap(pair->gap, slant_of(pair->kind, stopped, normal)),
                   .free = pair->free,
                   .end_distance = sv_dot(normal, end),
                   .place = stopped[0]};
    if (pair->free == 1 && touch.end_distance >= SV_TOUCH_REACH * touch.gap)
        return;
    touch.start_distance = sv_pair_distance(pair->kind, pair->start);
    for (int side = 0; side < 2; side++) {
        bool is_cloth = pair->cloth[side] != SV_NONE;
        touch.materials[side] = &scene->cloths[pair->cloth[is_cloth ? side : !side]].material;
    }
    bool slips = is_slippery(touches, pair->cloth[0]) || is_slippery(touches, pair->cloth[1]);
    SvConstraint constraint = {.key = {.source = SV_FROM_PAIR, .tag = (int)pair->kind},
                               .normal = normal,
                               .friction = slips ? 0 : sv_pair_friction(touches->obstacles, pair),
                               .slip = sv_sub(end, sv_weighted(closest.weight, pair->start)),
                               .standby = touch.end_distance < touch.gap &&
                                          sv_lies_beyond_stop(touches->stops, pair)};
    for (int k = 0; k < 4; k++) {
        constraint.key.id[k] = pair->id[k];
        constraint.weight[k] = closest.weight[k];
    }
    offer(touches, &touch, &constraint);
}

void sv_offer_pairs(const SvTouches *touches, SvPairs pairs) {
    sv_find_stops(touches->stops, pairs);
    for (size_t k = 0; k < pairs.count; k++)
        offer_pair(touches, &pairs.items[k]);
}

static void offer_shape(const SvTouches *touches, int32_t cloth, const SvShapePath *path,
                        const SvShapeContact *contact) {
    const SvScene *scene = touches->obstacles->scene;
    const SvMaterial *material = &scene->cloths[cloth].material;
    const SvObstacle *shape = &scene->obstacles[contact->obstacle];
    SvConstraint constraint = {
        .key = {{SV_NONE, SV_NONE, SV_NONE, SV_NONE}, SV_FROM_SHAPE, contact->obstacle}};
    SvVec3 start = {0}, end = {0};
    for (int k = 0; k < contact->count; k++) {
        constraint.key.id[k] = contact->id[k];
        constraint.weight[k] = contact->weight[k];
        start = sv_add_scaled(start, contact->weight[k], path->start[contact->vertex[k]]);
        end = sv_add_scaled(end, contact->weight[k], path->end[contact->vertex[k]]);
    }
    SvTransform pose_start = path->pose_start[contact->obstacle],
                pose_end = path->pose_end[contact->obstacle];
    SvTransform pose = sv_pose_between(pose_start, pose_end, contact->free);
    SvVec3 stopped = sv_lerp(start, end, contact->free);
    SvShapeDistance nearest = sv_shape_distance(shape, pose, stopped);
    SvVec3 surface = sv_add_scaled(stopped, -nearest.distance, nearest.normal);
    SvVec3 onward = sv_shape_displacement(pose, pose_end, surface);
    SvVec3 carried = sv_sub(onward, sv_shape_displacement(pose, pose_start, surface));
    constraint.normal = nearest.normal;
    constraint.friction =
        is_slippery(touches, cloth) ? 0 : sv_obstacle_friction(scene, cloth, contact->obstacle);
    constraint.slip = sv_sub(sv_sub(end, start), carried);

    Touch touch = {.gap = contact->gap,
                   .free = contact->free,
                   .start_distance = sv_shape_distance(shape, pose_start, start).distance,
                   .end_distance = sv_dot(nearest.normal, sv_sub(end, sv_add(surface, onward))),
                   .place = stopped,
                   .materials = {material, material}};
    offer(touches, &touch, &constraint);
}

void sv_offer_shapes(const SvTouches *touches, const SvSubdomain *subdomain,
                     const SvShapePath *path, SvShapeContacts contacts) {

    for (size_t k = 0; k < contacts.count; k++) {
        const SvShapeContact *contact = &contacts.items[k];
        offer_shape(touches, subdomain->cloth[contact->vertex[0]], path, contact);
    }
}
