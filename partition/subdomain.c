#include "partition/subdomain.h"

#include "partition/ghosts.h"
#include "partition/ordering.h"
#include "partition/piece.h"

// Extends `place` to the ghosts, once their owners have told their new global numbers.
static void place_ghosts(SvSubdomain *subdomain, const SvPiece *piece, SvIndex *place) {
    SvArena scratch = {0};
    SvIndex owned = piece->owned_count, ghost_count = piece->vertex_count - owned;
    SvGlobal first = subdomain->rank_start[sv_rank(subdomain->comm)];
    SvGlobal *number = SV_NEW(&scratch, SvGlobal, piece->vertex_count);
    for (SvIndex i = 0; i < piece->vertex_count; i++)
        number[i] = i < owned ? first + place[i] : piece->vertices[i].ticket;
    SvHalo *by_ticket =
        sv_halo_create(subdomain->comm, subdomain->rank_start, number + owned, ghost_count);
    sv_halo_update(by_ticket, sizeof *number, number);
    sv_halo_destroy(by_ticket);

    SvGhosts ghosts = sv_ghosts_among(&scratch, first, owned, number + owned, (size_t)ghost_count);
    subdomain->global = SV_NEW(&subdomain->arena, SvGlobal, piece->vertex_count);
    for (SvIndex i = 0; i < piece->vertex_count; i++) {
        place[i] = sv_local_number(&ghosts, number[i]);
        subdomain->global[place[i]] = number[i];
    }
    subdomain->halo =
        sv_halo_create(subdomain->comm, subdomain->rank_start, ghosts.global, ghost_count);
    sv_arena_free(&scratch);
}

static void copy_in_order(SvSubdomain *subdomain, const SvPiece *piece, const SvIndex *place) {
    SvArena *arena = &subdomain->arena;
    SvIndex count = piece->vertex_count;
    subdomain->rest = (SvMesh){count, piece->triangle_count, SV_NEW(arena, SvVec3, count),
                               SV_NEW(arena, SvTriangle, piece->triangle_count)};
    subdomain->input = SV_NEW(arena, SvGlobal, count);
    subdomain->cloth = SV_NEW(arena, int32_t, count);
    subdomain->pin = SV_NEW(arena, int32_t, count);
    for (SvIndex i = 0; i < count; i++) {
        subdomain->rest.positions[place[i]] = piece->vertices[i].rest;
        subdomain->input[place[i]] = piece->vertices[i].input;
        subdomain->cloth[place[i]] = piece->vertices[i].cloth;
        subdomain->pin[place[i]] = piece->vertices[i].pin;
    }
    SvGlobal led_by_owned = 0;
    for (SvIndex t = 0; t < piece->triangle_count; t++) {
        for (int corner = 0; corner < 3; corner++)
            subdomain->rest.triangles[t].v[corner] = place[piece->triangles[t].v[corner]];
        led_by_owned += piece->triangles[t].v[0] < piece->owned_count;
    }
    subdomain->total_triangles = sv_global_count(subdomain->comm, led_by_owned);
}

static SvStatus adopt_piece(SvSubdomain *subdomain, const SvPiece *piece, SvError *error) {
    MPI_Comm comm = subdomain->comm;
    int ranks = sv_rank_count(comm);
    subdomain->owned_count = piece->owned_count;
    subdomain->rank_start = SV_NEW(&subdomain->arena, SvGlobal, ranks + 1);
    sv_number_globally(comm, piece->owned_count, subdomain->rank_start);
    subdomain->total_vertices = subdomain->rank_start[ranks];
    subdomain->patch_start = SV_NEW(&subdomain->arena, SvIndex, subdomain->patch_count + 1);

    SvArena scratch = {0};
    SvMesh topology = {piece->vertex_count, piece->triangle_count, NULL, piece->triangles};
    SvGraph graph = sv_vertex_neighbours(&scratch, &topology);
    SvIndex *place = SV_NEW(&scratch, SvIndex, piece->vertex_count);
    SvStatus status = sv_order_vertices(&graph, piece->owned_count, subdomain->patch_count, place,
                                        subdomain->patch_start, error);
    status = sv_agree(comm, status, error);
    if (status == SV_OK) {
        place_ghosts(subdomain, piece, place);
        copy_in_order(subdomain, piece, place);
    }
    sv_arena_free(&scratch);
    return status;
}

SvStatus sv_subdomain_create(MPI_Comm comm, const SvWardrobe *wardrobe, int patch_count,
                             SvSubdomain *subdomain, SvError *error) {
    *subdomain = (SvSubdomain){.comm = comm, .patch_count = patch_count};
    SvArena scratch = {0};
    SvPiece piece;
    SvStatus status = sv_piece_scatter(comm, wardrobe, &scratch, &piece, error);
    if (status == SV_OK)
        status = adopt_piece(subdomain, &piece, error);
    sv_arena_free(&scratch);
    return status;
}

void sv_subdomain_destroy(SvSubdomain *subdomain) {
    sv_halo_destroy(subdomain->halo);
    sv_arena_free(&subdomain->arena);
    *subdomain = (SvSubdomain){0};
}
