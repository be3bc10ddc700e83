#include "partition/piece.h"

#include <stdlib.h>

#include "partition/split.h"

// Rank 0's view of the whole mesh while it cuts the pieces.
typedef struct Cutter {
    const SvWardrobe *wardrobe;
    SvGraph members;   // row r: the vertices that rank r owns
    SvGraph triangles; // row r: the triangles that rank r needs
    SvIndex *ticket;
    SvIndex *local; // per vertex: its place in the piece being cut, or SV_NONE
} Cutter;

// Lists (triangle, rank) for each triangle that touches a rank's vertex or a neighbour of one.
static SvGraph triangles_by_rank(SvArena *arena, const SvMesh *mesh, const SvGraph *graph,
                                 const SvIndex *owner, int ranks) {
    SV_LIST(SvIndex) triangles = {0}, takers = {0};
    SvIndex *last_taken = sv_allocate((size_t)ranks, sizeof(SvIndex)); // triangle + 1
    for (SvIndex t = 0; t < mesh->triangle_count; t++)
        for (int corner = 0; corner < 3; corner++) {
            SvIndex i = mesh->triangles[t].v[corner];
            for (SvIndex k = graph->start[i]; k < graph->start[i + 1]; k++) {
                SvIndex rank = owner[graph->neighbours[k]];
                if (last_taken[rank] == t + 1)
                    continue;
                last_taken[rank] = t + 1;
                SV_PUSH(triangles, t);
                SV_PUSH(takers, rank);
            }
        }
    SvGraph rows = sv_incidence(arena, ranks, takers.items, (SvIndex)takers.count, 1);
    for (size_t k = 0; k < triangles.count; k++)
        rows.neighbours[k] = triangles.items[rows.neighbours[k]];
    free(last_taken);
    free(triangles.items);
    free(takers.items);
    return rows;
}

static SvStatus prepare_cutter(SvArena *arena, const SvWardrobe *wardrobe, int ranks,
                               Cutter *cutter, SvError *error) {
    const SvMesh *mesh = &wardrobe->mesh;
    SvArena scratch = {0};
    SvGraph graph = sv_vertex_neighbours(&scratch, mesh);
    SvIndex *owner = SV_NEW(&scratch, SvIndex, mesh->vertex_count);
    SvStatus status = sv_split(&graph, mesh->vertex_count, ranks, owner, error);
    if (status == SV_OK) {
        *cutter = (Cutter){wardrobe, sv_incidence(arena, ranks, owner, mesh->vertex_count, 1),
                           triangles_by_rank(arena, mesh, &graph, owner, ranks),
                           SV_NEW(arena, SvIndex, mesh->vertex_count),
                           SV_NEW(arena, SvIndex, mesh->vertex_count)};
        for (SvIndex k = 0; k < mesh->vertex_count; k++) {
            cutter->ticket[cutter->members.neighbours[k]] = k;
            cutter->local[k] = SV_NONE;
        }
    }
    sv_arena_free(&scratch);
    return status;
}

static SvPiece cut_piece(SvArena *arena, const Cutter *cutter, int rank) {
    const SvWardrobe *wardrobe = cutter->wardrobe;
    const SvIndex *members = cutter->members.start + rank, *range = cutter->triangles.start + rank;
    SvPiece piece = {.owned_count = members[1] - members[0], .triangle_count = range[1] - range[0]};
    SV_LIST(SvIndex) taken = {0};
    for (SvIndex k = members[0]; k < members[1]; k++)
        cutter->local[cutter->members.neighbours[k]] =
            (SvIndex)SV_PUSH(taken, cutter->members.neighbours[k]);

    piece.triangles = SV_NEW(arena, SvTriangle, piece.triangle_count);
    for (SvIndex t = 0; t < piece.triangle_count; t++)
        for (int corner = 0; corner < 3; corner++) {
            SvIndex i =
                wardrobe->mesh.triangles[cutter->triangles.neighbours[range[0] + t]].v[corner];
            if (cutter->local[i] == SV_NONE)
                cutter->local[i] = (SvIndex)SV_PUSH(taken, i);
            piece.triangles[t].v[corner] = cutter->local[i];
        }

    piece.vertex_count = (SvIndex)taken.count;
    piece.vertices = SV_NEW(arena, SvPieceVertex, taken.count);
    for (size_t k = 0; k < taken.count; k++) {
        SvIndex i = taken.items[k];
        piece.vertices[k] = (SvPieceVertex){wardrobe->mesh.positions[i], i, cutter->ticket[i],
                                            wardrobe->cloth[i], wardrobe->pin[i]};
        cutter->local[i] = SV_NONE;
    }
    free(taken.items);
    return piece;
}

// Moves an array from rank 0 to `rank`. Counting items, not bytes, keeps large pieces within an
// int.
static void transfer(MPI_Comm comm, int rank, void *items, SvIndex count, size_t size) {
    MPI_Datatype item;
    MPI_Type_contiguous((int)size, MPI_BYTE, &item);
    MPI_Type_commit(&item);
    if (sv_rank(comm) == 0)
        MPI_Send(items, count, item, rank, 0, comm);
    else
        MPI_Recv(items, count, item, 0, 0, comm, MPI_STATUS_IGNORE);
    MPI_Type_free(&item);
}

// Called by rank 0, which has the piece, and by `rank`, which receives it into `arena`.
static void transfer_piece(MPI_Comm comm, int rank, SvArena *arena, SvPiece *piece) {
    SvIndex counts[] = {piece->owned_count, piece->vertex_count, piece->triangle_count};
    transfer(comm, rank, counts, 3, sizeof *counts);
    if (sv_rank(comm) != 0)
        *piece = (SvPiece){counts[0], counts[1], counts[2], SV_NEW(arena, SvPieceVertex, counts[1]),
                           SV_NEW(arena, SvTriangle, counts[2])};
    transfer(comm, rank, piece->vertices, piece->vertex_count, sizeof *piece->vertices);
    transfer(comm, rank, piece->triangles, piece->triangle_count, sizeof *piece->triangles);
}

SvStatus sv_piece_scatter(MPI_Comm comm, const SvWardrobe *wardrobe, SvArena *arena, SvPiece *piece,
                          SvError *error) {
    *piece = (SvPiece){0};
    if (sv_rank(comm) != 0) {
        SV_TRY(sv_agree(comm, SV_OK, error));
        transfer_piece(comm, sv_rank(comm), arena, piece);
        return SV_OK;
    }
    int ranks = sv_rank_count(comm);
    SvArena scratch = {0};
    Cutter cutter;
    SvStatus status = prepare_cutter(&scratch, wardrobe, ranks, &cutter, error);
    sv_agree(comm, status, error);
    if (status != SV_OK)
        return status;
    for (int rank = 1; rank < ranks; rank++) {
        SvArena parcel = {0};
        SvPiece other = cut_piece(&parcel, &cutter, rank);
        transfer_piece(comm, rank, NULL, &other);
        sv_arena_free(&parcel);
    }
    *piece = cut_piece(arena, &cutter, 0);
    sv_arena_free(&scratch);
    return SV_OK;
}
