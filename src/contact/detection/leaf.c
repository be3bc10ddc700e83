#include "contact/detection/leaf.h"

// Orthonormal, whatever the three points are: along the first two, then towards the third.
SV_FORMULA SvMat3 frame_of(SvVec3 a, SvVec3 b, SvVec3 c) {
    SvVec3 along = sv_sub(b, a), across = sv_sub(c, a), normal = sv_cross(along, across);
    double length = sv_dot(along, along), area = sv_dot(normal, normal);
    if (!(area > 1e-12 * length * sv_dot(across, across) && area > 1e-100))
        return (SvMat3){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    along = sv_scale(1 / sqrt(length), along);
    normal = sv_scale(1 / sqrt(area), normal);
    return (SvMat3){{along, sv_cross(normal, along), normal}};
}

// The slot furthest from the line through `from` along `direction`, or from `from` if that is zero.
static uint8_t furthest(const SvVec3 *rest, SvVec3 from, SvVec3 direction) {
    uint8_t best = 0;
    double most = 0;
    for (int slot = 0; slot < SV_LANES; slot++) {
        SvVec3 offset = sv_sub(rest[slot], from);
        offset = sv_add_scaled(offset, -sv_dot(offset, direction), direction);
        if (sv_dot(offset, offset) > most) {
            most = sv_dot(offset, offset);
            best = (uint8_t)slot;
        }
    }
    return best;
}

void sv_leaf_measure(SvLeaf *leaf, const SvPoint *points) {
    SvVec3 rest[SV_LANES];
    for (int slot = 0; slot < SV_LANES; slot++)
        rest[slot] = points[leaf->point[slot]].rest;
    uint8_t *anchor = leaf->anchor;
    anchor[0] = furthest(rest, rest[0], (SvVec3){0});
    anchor[1] = furthest(rest, rest[anchor[0]], (SvVec3){0});
    anchor[2] =
        furthest(rest, rest[anchor[0]], sv_normalize(sv_sub(rest[anchor[1]], rest[anchor[0]])));
    leaf->rest_radius = sv_distance(rest[0], rest[anchor[0]]);

    SvVec3 edge = sv_sub(rest[leaf->face[1][0]], rest[leaf->face[0][0]]);
    SvVec3 local = sv_apply(frame_of(rest[anchor[0]], rest[anchor[1]], rest[anchor[2]]), edge);
    double length = sqrt(local.x * local.x + local.y * local.y), total = 0;
    leaf->turn[0] = length > 1e-100 ? (float)(local.x / length) : 1;
    leaf->turn[1] = length > 1e-100 ? (float)(local.y / length) : 0;
    for (int face = 0; face < leaf->count[SV_FACE]; face++)
        for (int corner = 0; corner < 3; corner++)
            total += sv_distance(rest[leaf->face[corner][face]],
                                 rest[leaf->face[(corner + 1) % 3][face]]);
    leaf->edge_length = (float)(total / (3 * leaf->count[SV_FACE]));
}

SV_FORMULA void set_row(float row[3], SvVec3 value) {
    row[0] = (float)value.x;
    row[1] = (float)value.y;
    row[2] = (float)value.z;
}

SV_FORMULA void place_frame(const SvLeaf *leaf, SvVec3 a, SvVec3 b, SvVec3 c, int end, SvFit *fit) {
    SvMat3 frame = frame_of(a, b, c);
    double cosine = leaf->turn[0], sine = leaf->turn[1];
    set_row(fit->frame[end][0], sv_add_scaled(sv_scale(cosine, frame.row[0]), sine, frame.row[1]));
    set_row(fit->frame[end][1], sv_add_scaled(sv_scale(cosine, frame.row[1]), -sine, frame.row[0]));
    set_row(fit->frame[end][2], frame.row[2]);
    fit->origin[end] = sv_lerp(a, b, 0.5);
}

SV_CLONED void sv_leaf_fit(const SvLeaf *leaf, const SvPoint *points, SvFit *fit) {
    const SvPoint *a = points + leaf->point[leaf->anchor[0]];
    const SvPoint *b = points + leaf->point[leaf->anchor[1]];
    const SvPoint *c = points + leaf->point[leaf->anchor[2]];
    place_frame(leaf, a->start, b->start, c->start, 0, fit);
    place_frame(leaf, a->end, b->end, c->end, 1, fit);
    SvVec3 from = fit->origin[0], to = fit->origin[1];
    double most = 0;
    for (int slot = 0; slot < SV_LANES; slot++) {
        const SvPoint *point = points + leaf->point[slot];
        SvVec3 at[2] = {sv_sub(point->start, from), sv_sub(point->end, to)};
        for (int end = 0; end < 2; end++) {
            fit->at[end][0][slot] = (float)at[end].x;
            fit->at[end][1][slot] = (float)at[end].y;
            fit->at[end][2][slot] = (float)at[end].z;
            most = SV_MAX(most, sv_dot(at[end], at[end]));
        }
    }
    fit->radius = (float)(sqrt(most) * (1 + 1e-6));
}
