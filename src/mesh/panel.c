#include "mesh/panel.h"

#include "mesh/flips.h"
#include "mesh/polygon.h"

// Edges beyond this multiple of the wanted length are halved, so that the mean comes out near it.
static const double LONGEST = 1.4;

enum { MOST_ROUNDS = 100, SMOOTHINGS = 8 };

typedef struct Panel {
    SV_LIST(SvVec3) positions;
    SV_LIST(SvTriangle) triangles;
    int border;     // how many vertices lie on it
    double winding; // the sign of a triangle's area along z
} Panel;

static double turn(SvVec3 a, SvVec3 b, SvVec3 c) {
    return sv_area_vector(a, b, c).z;
}

bool sv_outline_crosses(const SvVec3 *outline, int size) {
    for (int i = 0; i < size; i++)
        for (int j = i + 2; j < size; j++) {
            SvVec3 a = outline[i], b = outline[i + 1], c = outline[j], d = outline[(j + 1) % size];
            // Sides in one line differ by rounding.
            double noise = 1e-9 * sv_distance(a, b) * sv_distance(c, d);
            if (turn(a, b, c) * turn(a, b, d) < -noise * noise &&
                turn(c, d, a) * turn(c, d, b) < -noise * noise)
                return true;
        }
    return false;
}

static SvMesh mesh_of(const Panel *panel) {
    return (SvMesh){(SvIndex)panel->positions.count, (SvIndex)panel->triangles.count,
                    panel->positions.items, panel->triangles.items};
}

static double area_of(const Panel *panel, SvTriangle triangle) {
    const SvVec3 *x = panel->positions.items;
    return panel->winding * turn(x[triangle.v[0]], x[triangle.v[1]], x[triangle.v[2]]);
}

// The two angles that face an edge may add up to no more than a half turn.
static bool breaks_delaunay(const SvHinge *hinge, int side, const SvTriangle halves[2],
                            void *context) {
    const Panel *panel = context;
    const SvVec3 *x = panel->positions.items;
    double cosines = 0;
    for (int wing = 2; wing < 4; wing++)
        cosines += sv_dot(sv_normalize(sv_sub(x[hinge->v[0]], x[hinge->v[wing]])),
                          sv_normalize(sv_sub(x[hinge->v[1]], x[hinge->v[wing]])));
    return side == 0 && cosines < -1e-12 && area_of(panel, halves[0]) > 0 &&
           area_of(panel, halves[1]) > 0;
}

static void make_delaunay(Panel *panel) {
    SvMesh mesh = mesh_of(panel);
    for (int pass = 0; pass < 2 * panel->border; pass++)
        if (sv_flip_edges(&mesh, breaks_delaunay, panel) == 0)
            return;
}

static double length_of(const Panel *panel, const SvHinge *hinge) {
    return sv_distance(panel->positions.items[hinge->v[0]], panel->positions.items[hinge->v[1]]);
}

// Of two as long, the later edge counts as longer, so no triangle is split twice.
static bool is_longest(const Panel *panel, const SvHinges *hinges, SvIndex edge) {
    double length = length_of(panel, &hinges->at[edge]);
    for (int k = 0; k < 6; k++) {
        SvIndex other = hinges->opposite[hinges->at[edge].triangle[k / 3]].v[k % 3];
        double excess = length_of(panel, &hinges->at[other]) - length;
        if (hinges->at[other].v[3] != SV_NONE && (excess > 0 || (excess == 0 && other > edge)))
            return false;
    }
    return true;
}

static bool split_long_edges(Panel *panel, double longest) {
    SvArena scratch = {0};
    SvMesh before = mesh_of(panel);
    SvHinges hinges = sv_hinges_find(&scratch, &before);
    for (SvIndex e = 0; e < hinges.count; e++) {
        const SvHinge *hinge = &hinges.at[e];
        if (hinge->v[3] == SV_NONE || length_of(panel, hinge) <= longest ||
            !is_longest(panel, &hinges, e))
            continue;
        SvVec3 place =
            sv_lerp(panel->positions.items[hinge->v[0]], panel->positions.items[hinge->v[1]], 0.5);
        SvIndex middle = (SvIndex)SV_PUSH(panel->positions, place);
        for (int side = 0; side < 2; side++) {
            SvTriangle whole = panel->triangles.items[hinge->triangle[side]];
            SV_PUSH(panel->triangles, sv_with_corner(whole, hinge->v[0], middle));
            panel->triangles.items[hinge->triangle[side]] =
                sv_with_corner(whole, hinge->v[1], middle);
        }
    }
    sv_arena_free(&scratch);
    return panel->positions.count > (size_t)before.vertex_count;
}

// Moves each inner vertex to the centroid of its triangles, unless one of them would turn over.
static void smooth(Panel *panel) {
    SvArena scratch = {0};
    SvMesh mesh = mesh_of(panel);
    SvGraph fans = sv_vertex_triangles(&scratch, &mesh);
    for (SvIndex i = panel->border; i < mesh.vertex_count; i++) {
        SvVec3 old = mesh.positions[i], sum = {0}, x[3];
        double area = 0, least = INFINITY;
        for (SvIndex k = fans.start[i]; k < fans.start[i + 1]; k++) {
            double own = area_of(panel, mesh.triangles[fans.neighbours[k]]);
            sv_corners(&mesh, mesh.triangles[fans.neighbours[k]], x);
            sum = sv_add_scaled(sum, own / 3, sv_add(x[0], sv_add(x[1], x[2])));
            area += own;
        }
        mesh.positions[i] = area > 0 ? sv_scale(1 / area, sum) : old;
        for (SvIndex k = fans.start[i]; k < fans.start[i + 1]; k++)
            least = fmin(least, area_of(panel, mesh.triangles[fans.neighbours[k]]));
        if (!(least > 0))
            mesh.positions[i] = old;
    }
    sv_arena_free(&scratch);
}

SvMesh sv_mesh_panel(SvArena *arena, const SvVec3 *outline, int size, double length) {
    Panel panel = {.border = size};
    SvIndex corners[SV_POLYGON_LIMIT];
    double area = 0;
    for (int k = 0; k < size; k++) {
        corners[k] = (SvIndex)SV_PUSH(panel.positions, outline[k]);
        area += turn(outline[0], outline[k], outline[(k + 1) % size]);
    }
    panel.winding = area < 0 ? -1 : 1;
    SV_RESERVE(panel.triangles, (size_t)size);
    panel.triangles.count = (size_t)sv_triangulate(outline, corners, size, panel.triangles.items);
    make_delaunay(&panel);
    // An outline that touches itself may leave triangles that no splitting improves.
    double most_vertices = 4 * (size + fabs(area) / (length * length));
    for (int round = 0; round < MOST_ROUNDS && (double)panel.positions.count < most_vertices &&
                        split_long_edges(&panel, LONGEST * length);
         round++) {
        smooth(&panel);
        make_delaunay(&panel);
    }
    for (int round = 0; round < SMOOTHINGS; round++) {
        smooth(&panel);
        make_delaunay(&panel);
    }
    sv_arena_adopt(arena, panel.positions.items);
    sv_arena_adopt(arena, panel.triangles.items);
    return mesh_of(&panel);
}
