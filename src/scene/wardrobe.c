#include "scene/wardrobe.h"

#include <stdlib.h>

#include "io/number.h"
#include "mesh/refine.h"
#include "scene/placing.h"

// A box takes in vertices this near it, in metres, so that rounding does not decide.
static const double box_margin = 1e-9;

// One cloth while its pins are chosen.
typedef struct Piece {
    const SvScene *scene;
    const SvCloth *cloth;
    const SvMeshFile *input; // before refinement
    SvMesh mesh;             // placed and refined
    int32_t *pin;            // per vertex
} Piece;

static void hold(const Piece *piece, const SvPin *pin, SvIndex vertex) {
    int32_t *holder = &piece->pin[vertex];
    if (*holder == SV_NONE || piece->scene->pins[*holder].until <= pin->until)
        *holder = (int32_t)(pin - piece->scene->pins);
}

static SvStatus pin_vertices(const Piece *piece, const SvPin *pin, SvError *error) {
    SvIndex count = piece->input->mesh.vertex_count;
    for (size_t i = 0; i < pin->vertex_count; i++) {
        if (pin->vertices[i] >= count)
            return sv_fail(error, SV_BAD_INPUT,
                           "the pin's vertex %lld is out of range: '%s' has %d vertices%s, "
                           "numbered 0 to %d",
                           (long long)pin->vertices[i], piece->cloth->name, count,
                           piece->cloth->refine ? " before refine" : "", count - 1);
        hold(piece, pin, (SvIndex)pin->vertices[i]);
    }
    return SV_OK;
}

static SvStatus pin_group(const Piece *piece, const SvPin *pin, SvError *error) {
    if (!piece->cloth->mesh)
        return sv_fail(error, SV_BAD_INPUT, "a sheet has no groups; pin it by vertices or box");
    bool *member = sv_allocate((size_t)piece->input->mesh.triangle_count, sizeof *member);
    SvStatus status = sv_mesh_file_find_group(piece->input, pin->group, member, error);
    for (SvIndex t = 0; t < piece->mesh.triangle_count; t++)
        if (member[t >> 2 * piece->cloth->refine])
            for (int k = 0; k < 3; k++)
                hold(piece, pin, piece->mesh.triangles[t].v[k]);
    free(member);
    return status;
}

static SvNumberText to_micrometres(double metres) {
    return sv_number_text(round(metres * 1e6) / 1e6 + 0.0);
}

static SvStatus refuse_empty_box(const Piece *piece, SvError *error) {
    SvVec3 low = piece->mesh.positions[0], high = low;
    for (SvIndex i = 1; i < piece->mesh.vertex_count; i++) {
        SvVec3 x = piece->mesh.positions[i];
        low = (SvVec3){fmin(low.x, x.x), fmin(low.y, x.y), fmin(low.z, x.z)};
        high = (SvVec3){fmax(high.x, x.x), fmax(high.y, x.y), fmax(high.z, x.z)};
    }
    return sv_fail(error, SV_BAD_INPUT,
                   "the pin's box holds no vertex of '%s', which once placed spans [[%s, %s, %s], "
                   "[%s, %s, %s]]; move or widen the box",
                   piece->cloth->name, to_micrometres(low.x).text, to_micrometres(low.y).text,
                   to_micrometres(low.z).text, to_micrometres(high.x).text,
                   to_micrometres(high.y).text, to_micrometres(high.z).text);
}

static SvStatus pin_box(const Piece *piece, const SvPin *pin, SvError *error) {
    SvVec3 margin = {box_margin, box_margin, box_margin};
    SvVec3 low = sv_sub(pin->box[0], margin), high = sv_add(pin->box[1], margin);
    bool found = false;
    for (SvIndex i = 0; i < piece->mesh.vertex_count; i++) {
        SvVec3 x = piece->mesh.positions[i];
        if (x.x >= low.x && x.x <= high.x && x.y >= low.y && x.y <= high.y && x.z >= low.z &&
            x.z <= high.z) {
            hold(piece, pin, i);
            found = true;
        }
    }
    return found ? SV_OK : refuse_empty_box(piece, error);
}

static SvStatus choose_pins(const Piece *piece, SvError *error) {
    for (SvIndex i = 0; i < piece->mesh.vertex_count; i++)
        piece->pin[i] = SV_NONE;
    for (int p = 0; p < piece->cloth->pin_count; p++) {
        const SvPin *pin = &piece->cloth->pins[p];
        SvStatus status = pin->selector == SV_SELECT_VERTICES ? pin_vertices(piece, pin, error)
                          : pin->selector == SV_SELECT_GROUP  ? pin_group(piece, pin, error)
                                                              : pin_box(piece, pin, error);
        SV_TRY(sv_at_source(pin->source, status, error));
    }
    return SV_OK;
}

// Reads the cloth's file, if it has one, and adds its size after refinement to `total`.
static SvStatus measure(const SvCloth *cloth, SvIndex vertex_limit, SvMeshFile *input,
                        SvMeshSize *total, SvError *error) {
    double nx = cloth->sheet.vertices[0], nz = cloth->sheet.vertices[1];
    SvMeshSize size = {nx * nz, 3 * nx * nz - 2 * (nx + nz) + 1, 2 * (nx - 1) * (nz - 1)};
    if (cloth->mesh) {
        SV_TRY(sv_load_mesh(cloth->mesh, cloth->group, input, error));
        size = (SvMeshSize){input->mesh.vertex_count, 0, input->mesh.triangle_count};
        if (cloth->refine > 0 && size.triangles <= SV_TRIANGLE_LIMIT)
            size.edges = sv_count_edges(&input->mesh);
    }
    size = sv_refined_size(size, cloth->refine);
    total->vertices += size.vertices;
    total->triangles += size.triangles;
    const char *remedy = cloth->refine ? "lower refine"
                         : cloth->mesh ? "use a coarser mesh"
                                       : "lower sheet.vertices";
    if (total->vertices > vertex_limit)
        return sv_fail(error, SV_BAD_INPUT,
                       "'%s' brings the scene to %.0f vertices, and the limit with this much "
                       "memory is %d; %s, or run with more memory",
                       cloth->name, total->vertices, vertex_limit, remedy);
    if (total->triangles > SV_TRIANGLE_LIMIT)
        return sv_fail(error, SV_BAD_INPUT,
                       "'%s' brings the scene to %.0f triangles, and the limit is %d; %s",
                       cloth->name, total->triangles, SV_TRIANGLE_LIMIT, remedy);
    return SV_OK;
}

static SvStatus add_cloth(const SvScene *scene, int index, SvMeshFile *input, SvWardrobe *wardrobe,
                          SvError *error) {
    const SvCloth *cloth = &scene->cloths[index];
    const SvSheet *sheet = &cloth->sheet;
    if (!cloth->mesh)
        input->mesh = sv_mesh_sheet(&input->arena, sheet->size[0], sheet->size[1],
                                    sheet->vertices[0], sheet->vertices[1]);
    SvStatus placed =
        sv_place(&cloth->placement, input->mesh.vertex_count, input->mesh.positions, error);
    SV_TRY(sv_at_source(cloth->source, placed, error));
    SvIndex first = wardrobe->mesh.vertex_count;
    Piece piece = {scene, cloth, input, input->mesh, wardrobe->pin + first};
    for (int level = 0; level < cloth->refine; level++)
        piece.mesh = sv_refine(&input->arena, &piece.mesh);
    SV_TRY(choose_pins(&piece, error));
    sv_mesh_append(&wardrobe->mesh, &piece.mesh);
    for (SvIndex i = first; i < wardrobe->mesh.vertex_count; i++)
        wardrobe->cloth[i] = index;
    return SV_OK;
}

static SvStatus build(const SvScene *scene, SvIndex vertex_limit, SvMeshFile *inputs,
                      SvWardrobe *wardrobe, SvError *error) {
    SvMeshSize total = {0};
    for (int c = 0; c < scene->cloth_count; c++) {
        const SvCloth *cloth = &scene->cloths[c];
        SV_TRY(sv_at_source(cloth->source, measure(cloth, vertex_limit, &inputs[c], &total, error),
                            error));
    }
    wardrobe->mesh.positions = SV_NEW(&wardrobe->arena, SvVec3, total.vertices);
    wardrobe->mesh.triangles = SV_NEW(&wardrobe->arena, SvTriangle, total.triangles);
    wardrobe->cloth = SV_NEW(&wardrobe->arena, int32_t, total.vertices);
    wardrobe->pin = SV_NEW(&wardrobe->arena, int32_t, total.vertices);
    for (int c = 0; c < scene->cloth_count; c++) {
        SV_TRY(add_cloth(scene, c, &inputs[c], wardrobe, error));
        sv_arena_free(&inputs[c].arena);
    }
    return SV_OK;
}

SvStatus sv_wardrobe_build(const SvScene *scene, SvIndex vertex_limit, SvWardrobe *wardrobe,
                           SvError *error) {
    *wardrobe = (SvWardrobe){0};
    SvMeshFile *inputs = sv_allocate((size_t)scene->cloth_count, sizeof *inputs);
    SvStatus status = build(scene, vertex_limit, inputs, wardrobe, error);
    for (int c = 0; c < scene->cloth_count; c++)
        sv_arena_free(&inputs[c].arena);
    free(inputs);
    return status;
}
