#include "mesh/polygon.h"

// The corners that are still to be clipped, as a doubly linked ring.
typedef struct Ring {
    const SvVec3 *positions;
    const SvIndex *corners;
    SvVec3 normal;
    int before[SV_POLYGON_LIMIT], after[SV_POLYGON_LIMIT];
    bool is_ear[SV_POLYGON_LIMIT];
} Ring;

static SvVec3 corner_at(const Ring *ring, int k) {
    return ring->positions[ring->corners[k]];
}

// Positive if a, b, c turn the same way as the polygon.
static double turn(const Ring *ring, SvVec3 a, SvVec3 b, SvVec3 c) {
    return sv_dot(ring->normal, sv_area_vector(a, b, c));
}

static bool coincide(SvVec3 a, SvVec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static bool is_ear(const Ring *ring, int tip) {
    int first = ring->before[tip], last = ring->after[tip];
    SvVec3 a = corner_at(ring, first), b = corner_at(ring, tip), c = corner_at(ring, last);
    if (!(turn(ring, a, b, c) > 0))
        return false;
    for (int k = ring->after[last]; k != first; k = ring->after[k]) {
        SvVec3 p = corner_at(ring, k);
        // A polygon with a hole passes twice through the ends of the cut that leads to it.
        if (turn(ring, c, a, p) >= 0 && turn(ring, a, b, p) >= 0 && turn(ring, b, c, p) >= 0 &&
            !coincide(p, a) && !coincide(p, b) && !coincide(p, c))
            return false;
    }
    return true;
}

// Returns how many triangles it wrote.
static int emit(SvIndex a, SvIndex b, SvIndex c, SvTriangle *triangle) {
    if (a == b || b == c || c == a)
        return 0;
    *triangle = (SvTriangle){{a, b, c}};
    return 1;
}

static int clip_ears(Ring *ring, int size, SvTriangle *triangles) {
    for (int k = 0; k < size; k++) {
        ring->before[k] = (k + size - 1) % size;
        ring->after[k] = (k + 1) % size;
    }
    for (int k = 0; k < size; k++)
        ring->is_ear[k] = is_ear(ring, k);
    int count = 0;
    for (int left = size, tip = 1; left >= 3; left--) {
        // A polygon that crosses itself can run out of ears, and then any corner will do.
        for (int tried = 0; tried < left && !ring->is_ear[tip]; tried++)
            tip = ring->after[tip];
        int first = ring->before[tip], last = ring->after[tip];
        count +=
            emit(ring->corners[first], ring->corners[tip], ring->corners[last], triangles + count);
        ring->after[first] = last;
        ring->before[last] = first;
        if (left > 3) {
            ring->is_ear[first] = is_ear(ring, first);
            ring->is_ear[last] = is_ear(ring, last);
        }
        tip = last;
    }
    return count;
}

int sv_triangulate(const SvVec3 *positions, const SvIndex *corners, int size,
                   SvTriangle *triangles) {
    if (size <= 3)
        return size == 3 ? emit(corners[0], corners[1], corners[2], triangles) : 0;
    Ring ring; // large, so its links are filled in only where there are ears to clip
    ring.positions = positions;
    ring.corners = corners;
    ring.normal = (SvVec3){0};
    SvVec3 hub = corner_at(&ring, 0);
    for (int k = 2; k < size; k++)
        ring.normal =
            sv_add(ring.normal, sv_area_vector(hub, corner_at(&ring, k - 1), corner_at(&ring, k)));
    int count = 0;
    for (int k = 2; k < size; k++) {
        if (!emit(corners[0], corners[k - 1], corners[k], triangles + count))
            continue;
        if (!(turn(&ring, hub, corner_at(&ring, k - 1), corner_at(&ring, k)) > 0))
            return clip_ears(&ring, size, triangles);
        count++;
    }
    return count;
}
