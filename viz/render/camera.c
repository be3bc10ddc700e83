#include "viz/render/camera.h"

SvMat3 bearing_axes(Bearing bearing) {
    double azimuth = bearing.azimuth * M_PI / 180, elevation = bearing.elevation * M_PI / 180;
    SvVec3 back = {sin(azimuth) * cos(elevation), sin(elevation), cos(azimuth) * cos(elevation)};
    SvVec3 right = {cos(azimuth), 0, -sin(azimuth)};
    return (SvMat3){{right, sv_cross(back, right), back}};
}

// Each pair of the frustum's sides is moved in until both touch the subject.
void camera_fit(Camera *camera, const Hull *subject, Bearing bearing, double aspect) {
    const double filled = 0.76; // of the picture's height or width
    SvMat3 axes = bearing_axes(bearing);
    Ball ball = hull_ball(subject);
    double depth = sv_dot(ball.centre, axes.row[2]);
    camera->target = sv_scale(depth, axes.row[2]);
    camera->distance = 1.5 * ball.radius;
    for (int k = 0; k < 2; k++) {
        double slope = filled * CAMERA_SLOPE * (k == 0 ? aspect : 1);
        SvVec3 lean = sv_scale(slope, axes.row[2]);
        double high = hull_reach(subject, sv_add(lean, axes.row[k]));
        double low = hull_reach(subject, sv_sub(lean, axes.row[k]));
        camera->target = sv_add_scaled(camera->target, (high - low) / 2, axes.row[k]);
        camera->distance = fmax(camera->distance, (high + low) / (2 * slope) - depth);
    }
}

void camera_orbit(Camera *camera, double right, double down) {
    const double degrees_per_height = 220;
    Bearing *bearing = &camera->bearing;
    bearing->azimuth = remainder(bearing->azimuth - degrees_per_height * right, 360);
    bearing->elevation = fmin(fmax(bearing->elevation + degrees_per_height * down, -90), 90);
}

void camera_pan(Camera *camera, double right, double down) {
    SvVec3 shift = sv_apply(sv_transpose(bearing_axes(camera->bearing)), (SvVec3){-right, down, 0});
    camera->target = sv_add_scaled(camera->target, 2 * CAMERA_SLOPE * camera->distance, shift);
}

SvVec3 camera_eye(const Camera *camera) {
    return sv_add_scaled(camera->target, camera->distance, bearing_axes(camera->bearing).row[2]);
}
