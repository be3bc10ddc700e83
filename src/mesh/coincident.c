#include "mesh/coincident.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

// The leaders, hashed by their cells. They keep their distance, so a cell holds only a few.
typedef struct Grid {
    const SvVec3 *positions;
    double tolerance;
    size_t mask;
    SvIndex *slots; // a leader + 1, or 0; at most half are taken
} Grid;

// Without a tolerance, every position is a cell. Adding zero makes -0 and 0 the same.
static double cell_of(const Grid *grid, double x) {
    return (grid->tolerance > 0 ? floor(x / (4 * grid->tolerance)) : x) + 0.0;
}

static size_t slot_of(const Grid *grid, const double cell[3]) {
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t bits = 0;
        memcpy(&bits, &cell[axis], sizeof bits);
        hash = sv_scramble(hash ^ bits ^ bits >> 32);
        hash = sv_scramble(hash ^ hash >> 32);
    }
    return (size_t)(hash ^ hash >> 32) & grid->mask;
}

static bool is_near(const Grid *grid, SvVec3 a, SvVec3 b) {
    return grid->tolerance > 0 ? sv_distance(a, b) <= grid->tolerance
                               : a.x == b.x && a.y == b.y && a.z == b.z;
}

// Looks in the cells, eight at most, that the cube of the tolerance around the point reaches.
static SvIndex find_leader(const Grid *grid, SvIndex point) {
    SvVec3 x = grid->positions[point];
    double coordinates[3] = {x.x, x.y, x.z}, ends[3][2];
    int straddled = 0;
    for (int axis = 0; axis < 3; axis++) {
        ends[axis][0] = cell_of(grid, coordinates[axis] - grid->tolerance);
        ends[axis][1] = cell_of(grid, coordinates[axis] + grid->tolerance);
        straddled |= (ends[axis][0] != ends[axis][1]) << axis;
    }
    SvIndex leader = point;
    for (int corner = 0; corner <= straddled; corner++) {
        if (corner & ~straddled)
            continue;
        double cell[3] = {ends[0][corner & 1], ends[1][corner >> 1 & 1], ends[2][corner >> 2]};
        for (size_t at = slot_of(grid, cell); grid->slots[at]; at = (at + 1) & grid->mask)
            if (grid->slots[at] <= leader && is_near(grid, x, grid->positions[grid->slots[at] - 1]))
                leader = grid->slots[at] - 1;
    }
    return leader;
}

static void add_leader(Grid *grid, SvIndex point) {
    SvVec3 x = grid->positions[point];
    size_t at =
        slot_of(grid, (double[]){cell_of(grid, x.x), cell_of(grid, x.y), cell_of(grid, x.z)});
    while (grid->slots[at])
        at = (at + 1) & grid->mask;
    grid->slots[at] = point + 1;
}

void sv_find_coincident(const SvVec3 *positions, SvIndex count, double tolerance, SvIndex *leader) {
    size_t size = 2;
    while (size < 2 * (size_t)count)
        size *= 2;
    Grid grid = {positions, tolerance, size - 1, sv_allocate(size, sizeof(SvIndex))};
    for (SvIndex point = 0; point < count; point++) {
        leader[point] = find_leader(&grid, point);
        if (leader[point] == point)
            add_leader(&grid, point);
    }
    free(grid.slots);
}
