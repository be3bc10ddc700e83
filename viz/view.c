#include "viz/view.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>

SvStatus view_create(View *view, const Options *options, Quality quality, double pixels_per_point,
                     SvError *error) {
    *view = (View){.options = options,
                   .pixels_per_point = pixels_per_point,
                   .stage = {.ball.radius = 1},
                   .shot = {.camera = {.bearing = options->bearing, .distance = 1},
                            .colouring = options->colouring,
                            .wireframe = options->wireframe,
                            .width = options->width,
                            .height = options->height},
                   .overlay = {.figures = options->overlay}};
    view_frame(view);
    view->zoom = options->zoom;
    SV_TRY(renderer_create(quality, &view->renderer, error));
    return canvas_create(pixels_per_point, &view->canvas, error);
}

void view_destroy(View *view) {
    canvas_destroy(view->canvas);
    renderer_destroy(view->renderer);
    stage_destroy(&view->stage);
}

static int compare_reals(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

// A round number above all but the highest 2%, which are mostly at pins. The top stays as it is
// while it is good enough, so that colours keep their meaning from frame to frame.
static double choose_top(double top, const double *values, SvIndex count) {
    enum { PROBES = 2048 };
    const double smallest = 1e-3;
    double probes[PROBES];
    for (int k = 0; k < PROBES; k++)
        probes[k] = count > 0 ? values[sv_share_start(count, k, PROBES)] : 0;
    qsort(probes, PROBES, sizeof *probes, compare_reals);
    double needed = fmin(fmax(probes[PROBES - PROBES / 50], smallest), SV_LARGEST_REAL);
    if (needed <= top && needed > top / 5)
        return top;
    static const double round_numbers[] = {1, 2, 3, 4, 6, 8};
    double decade = pow(10, floor(log10(needed)));
    for (size_t k = 0; k < sizeof round_numbers / sizeof *round_numbers; k++)
        if (round_numbers[k] * decade >= needed)
            return round_numbers[k] * decade;
    return 10 * decade;
}

void view_show(View *view, const SvSnapshot *snapshot) {
    stage_set(&view->stage, snapshot);
    renderer_load(view->renderer, &view->stage);
    SvIndex count = snapshot->cloth.vertex_count;
    double *tops = view->ramp_tops;
    tops[BY_STRAIN] = choose_top(tops[BY_STRAIN], snapshot->strain, count);
    tops[BY_SPEED] = choose_top(tops[BY_SPEED], snapshot->speed, count);
    view->overlay.has_cloth = true;
    view->overlay.synopsis = snapshot->synopsis;
    view->overlay.step = snapshot->step;
    view->overlay.shown_vertices = count;
}

void view_frame(View *view) {
    view->framed_from = view->shot.camera.bearing;
    view->shot.light_azimuth = view->framed_from.azimuth;
    view->zoom = 1;
}

SvStatus view_draw(View *view, SvError *error) {
    Shot shot = view->shot;
    if (view->zoom > 0 && view->overlay.has_cloth) {
        camera_fit(&shot.camera, &view->stage.subject, view->framed_from,
                   (double)shot.width / shot.height);
        shot.camera.distance /= view->zoom;
        view->shot.camera = shot.camera;
    }
    // --range belongs to the colouring that it came with.
    bool fixed = view->options->range > 0 && (view->options->colouring == shot.colouring ||
                                              view->options->colouring < BY_STRAIN);
    shot.ramp_top = fixed ? view->options->range : view->ramp_tops[shot.colouring];
    Overlay *overlay = &view->overlay;
    overlay->colouring = shot.colouring;
    overlay->ramp_top = shot.ramp_top;
    overlay->width = shot.width / view->pixels_per_point;
    overlay->height = shot.height / view->pixels_per_point;
    if (shot.colouring == BY_RANK && overlay->synopsis.rank_count == 0)
        shot.colouring = BY_FABRIC;
    SV_TRY(renderer_draw(view->renderer, &view->stage, &shot, error));
    overlay_draw(view->canvas, overlay);
    canvas_flush(view->canvas, shot.width, shot.height);
    return SV_OK;
}

SvStatus view_save(View *view, const char *path, SvError *error) {
    SV_TRY(view_draw(view, error));
    int width = view->shot.width, height = view->shot.height;
    uint8_t *pixels = sv_allocate((size_t)width * (size_t)height, 3);
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, width, height, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)width,
                       .height = (png_uint_32)height,
                       .format = PNG_FORMAT_RGB};
    FILE *file = fopen(path, "wbe");
    // OpenGL's rows run upwards, hence the negative stride.
    bool written = file && png_image_write_to_stdio(&image, file, 0, pixels, -3 * width, NULL);
    written &= file && fclose(file) == 0;
    int cause = errno;
    free(pixels);
    return written ? SV_OK
                   : sv_fail(error, SV_FAILED, "cannot write %s: %s; choose another place", path,
                             strerror(cause));
}
