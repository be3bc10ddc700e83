#include "mesh/stitch.h"

// From vertex k to the next; 0 at the end.
static double step_after(SvLine line, SvIndex k) {
    return k + 1 < line.count
               ? sv_distance(line.positions[line.vertices[k]], line.positions[line.vertices[k + 1]])
               : 0;
}

static double length_of(SvLine line) {
    double length = 0;
    for (SvIndex k = 0; k < line.count; k++)
        length += step_after(line, k);
    return length;
}

void sv_sew_lines(SvLine line, SvLine other, SvIndex seam, SvStitch *stitches) {
    double ratio = length_of(other) / fmax(length_of(line), 1e-300);
    double beyond = 0; // the other line's vertex `at`
    for (SvIndex k = 0, at = 0; k < line.count; k++) {
        if (line.count == other.count) {
            stitches[k] =
                (SvStitch){line.vertices[k], other.vertices[k], other.vertices[k], seam, 0};
            continue;
        }
        for (; at + 2 < other.count && beyond > step_after(other, at); at++)
            beyond -= step_after(other, at);
        stitches[k] = (SvStitch){line.vertices[k], other.vertices[at],
                                 other.vertices[SV_MIN(at + 1, other.count - 1)], seam,
                                 fmin(beyond / fmax(step_after(other, at), 1e-300), 1)};
        beyond += ratio * step_after(line, k);
    }
}
