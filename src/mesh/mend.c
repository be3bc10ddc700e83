#include "mesh/mend.h"

#include <stdlib.h>

#include "mesh/faults.h"
#include "mesh/flips.h"

// A cluster of slivers is taken out from its rim, one layer in each round.
enum { MOST_ROUNDS = 8 };

typedef struct Mender {
    SvMending result;
    const bool *sound;
    bool *marks; // room for one per vertex or triangle
} Mender;

static double thinness_of(const Mender *mender, SvTriangle triangle) {
    SvVec3 x[3];
    sv_corners(&mender->result.mesh, triangle, x);
    return sv_thinness(x);
}

static bool is_sound(const Mender *mender, SvIndex t) {
    return mender->sound && mender->sound[mender->result.source[t]];
}

static bool is_thin(const Mender *mender, SvIndex t) {
    return !is_sound(mender, t) &&
           thinness_of(mender, mender->result.mesh.triangles[t]) > SV_SLIVER_RATIO;
}

static SvIndex drop_marked(Mender *mender) {
    SvMesh *mesh = &mender->result.mesh;
    SvIndex before = mesh->triangle_count;
    mesh->triangle_count = 0;
    for (SvIndex t = 0; t < before; t++)
        if (!mender->marks[t]) {
            mender->result.source[mesh->triangle_count] = mender->result.source[t];
            mesh->triangles[mesh->triangle_count++] = mesh->triangles[t];
        }
    return before - mesh->triangle_count;
}

// Returns how many triangles that closes up.
static SvIndex follow_leaders(Mender *mender) {
    SvMesh *mesh = &mender->result.mesh;
    SvIndex *leader = mender->result.leader;
    for (SvIndex i = 0; i < mesh->vertex_count; i++)
        leader[i] = leader[leader[i]];
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        SvIndex *v = mesh->triangles[t].v;
        for (int k = 0; k < 3; k++)
            v[k] = leader[v[k]];
        mender->marks[t] = v[0] == v[1] || v[1] == v[2] || v[2] == v[0];
    }
    return drop_marked(mender);
}

static void weld_coincident(Mender *mender) {
    SvMending *result = &mender->result;
    sv_mark_unused_vertices(&result->mesh, mender->marks);
    for (SvIndex i = 0; i < result->mesh.vertex_count; i++)
        mender->marks[i] = !mender->marks[i];
    result->repairs.welded = sv_match_coincident_vertices(
        &result->mesh, mender->marks, sv_coincidence_tolerance(&result->mesh), result->leader);
    result->repairs.without_area += follow_leaders(mender);
}

// A needle has one short edge, whose ends become one. One of them must also lie in a stout
// triangle, or a narrow strip would vanish.
static SvIndex close_needles(Mender *mender) {
    const SvMesh *mesh = &mender->result.mesh;
    SvIndex *leader = mender->result.leader;
    bool *anchored = sv_allocate((size_t)mesh->vertex_count, sizeof *anchored);
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        mender->marks[t] = is_thin(mender, t);
        for (int k = 0; k < 3; k++)
            anchored[mesh->triangles[t].v[k]] |= !mender->marks[t];
    }
    for (SvIndex t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3 && mender->marks[t]; k++) {
            const SvIndex *v = mesh->triangles[t].v;
            const SvVec3 *x = mesh->positions;
            SvIndex a = sv_root_of(leader, v[k]), b = sv_root_of(leader, v[(k + 1) % 3]);
            if ((anchored[a] || anchored[b]) && 0.5 * SV_SLIVER_RATIO * sv_distance(x[a], x[b]) <
                                                    sv_distance(x[a], x[v[(k + 2) % 3]]))
                sv_unite(leader, a, b);
        }
    free(anchored);
    return follow_leaders(mender);
}

static bool is_longest(const SvMesh *mesh, const SvHinge *hinge, int side) {
    SvVec3 a = mesh->positions[hinge->v[0]], b = mesh->positions[hinge->v[1]];
    SvVec3 wing = mesh->positions[hinge->v[2 + side]];
    return sv_dot(sv_sub(a, wing), sv_sub(b, wing)) < 0;
}

// A cap has a corner on its longest edge, which then splits the triangle beyond.
static bool splits_for_cap(const SvHinge *hinge, int side, const SvTriangle halves[2],
                           void *context) {
    Mender *mender = context;
    const SvMesh *mesh = &mender->result.mesh;
    SvIndex cap = hinge->triangle[!side];
    if (!is_thin(mender, cap) || !is_longest(mesh, hinge, !side) ||
        2 * fmax(thinness_of(mender, halves[0]), thinness_of(mender, halves[1])) >=
            thinness_of(mender, mesh->triangles[cap]))
        return false;
    mender->result.source[cap] = mender->result.source[hinge->triangle[side]];
    return true;
}

// Where a cap's longest edge is on the border, its other two take that place.
static SvIndex trim_caps(Mender *mender) {
    const SvMesh *mesh = &mender->result.mesh;
    SvArena scratch = {0};
    SvEdgeUses edges = sv_count_edge_uses(&scratch, mesh);
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        const SvIndex *side = edges.hinges.opposite[t].v;
        mender->marks[t] = false;
        for (int k = 0; k < 3; k++)
            mender->marks[t] |= edges.uses[side[k]] == 1 && edges.uses[side[(k + 1) % 3]] > 1 &&
                                edges.uses[side[(k + 2) % 3]] > 1 && is_thin(mender, t) &&
                                is_longest(mesh, &edges.hinges.at[side[k]], 0);
    }
    sv_arena_free(&scratch);
    return drop_marked(mender);
}

static void drop_duplicates(Mender *mender) {
    sv_mark_duplicate_triangles(&mender->result.mesh, mender->marks);
    mender->result.repairs.duplicates += drop_marked(mender);
}

static bool has_slivers(const Mender *mender) {
    for (SvIndex t = 0; t < mender->result.mesh.triangle_count; t++)
        if (is_thin(mender, t))
            return true;
    return false;
}

static void take_out_slivers(Mender *mender) {
    SvIndex count = 1;
    for (int round = 0; round < MOST_ROUNDS && count > 0 && has_slivers(mender); round++) {
        count = close_needles(mender);
        drop_duplicates(mender);
        count += sv_flip_edges(&mender->result.mesh, splits_for_cap, mender);
        count += trim_caps(mender);
        mender->result.repairs.slivers += count;
    }
    sv_mark_zero_area_triangles(&mender->result.mesh, mender->marks);
    for (SvIndex t = 0; t < mender->result.mesh.triangle_count; t++)
        mender->marks[t] &= !is_sound(mender, t);
    mender->result.repairs.without_area += drop_marked(mender);
}

SvMending sv_mend(SvArena *arena, const SvMesh *input, bool weld, const bool *sound) {
    SvIndex vertices = input->vertex_count, triangles = input->triangle_count;
    Mender mender = {{*input, SV_NEW(arena, SvIndex, vertices), SV_NEW(arena, SvIndex, triangles),
                      .repairs = {0}},
                     sound,
                     sv_allocate((size_t)SV_MAX(vertices, triangles), sizeof(bool))};
    SvMending *result = &mender.result;
    result->mesh.triangles =
        sv_arena_copy(arena, input->triangles, (size_t)triangles, sizeof(SvTriangle));
    for (SvIndex i = 0; i < vertices; i++)
        result->leader[i] = i;
    for (SvIndex t = 0; t < triangles; t++)
        result->source[t] = t;
    if (weld)
        weld_coincident(&mender);
    drop_duplicates(&mender);
    take_out_slivers(&mender);
    result->repairs.turned = sv_orient(&result->mesh);
    free(mender.marks);
    return *result;
}

int sv_trace_corner(const SvMesh *input, const SvMending *mending, SvIndex triangle, int corner,
                    double weight[3]) {
    SvTriangle source = input->triangles[mending->source[triangle]];
    SvIndex vertex = mending->mesh.triangles[triangle].v[corner];
    int same = SV_NONE;
    for (int k = 0; k < 3; k++) {
        same = same == SV_NONE && mending->leader[source.v[k]] == vertex ? k : same;
        weight[k] = same == k;
    }
    if (same != SV_NONE)
        return same;
    SvVec3 x[3];
    sv_corners(input, source, x);
    SvVec3 normal = sv_area_vector(x[0], x[1], x[2]), place = input->positions[vertex];
    double square = sv_dot(normal, normal);
    for (int k = 0; k < 3; k++)
        weight[k] =
            square > 0
                ? sv_dot(sv_area_vector(place, x[(k + 1) % 3], x[(k + 2) % 3]), normal) / square
                : 1.0 / 3;
    return SV_NONE;
}
