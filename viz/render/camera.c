#include "viz/render/camera.h"

SvMat3 bearing_axes(Bearing bearing) {
    double azimuth = bearing.azimuth * M_PI / 180, elevation = bearing.elevation * M_PI / 180;
    SvVec3 back = {sin(azimuth) * cos(elevation), sin(elevation), cos(azimuth) * cos(elevation)};
    SvVec3 right = {cos(azimuth), 0, -sin(azimuth)};
    return (SvMat3){{right, sv_cross(back, right), back}};
}

void camera_fit(Camera *camera, Box box, Bearing bearing, double aspect) {
    SvMat3 axes = bearing_axes(bearing);
    camera->target = box_centre(box);
    camera->distance = 0;
    SvVec3 half = sv_sub(box.high, camera->target);
    for (int k = 0; k < 8; k++) {
        SvVec3 corner = sv_apply(axes, (SvVec3){k & 1 ? half.x : -half.x, k & 2 ? half.y : -half.y,
                                                k & 4 ? half.z : -half.z});
        double offset = fmax(fabs(corner.x) / aspect, fabs(corner.y));
        camera->distance = fmax(camera->distance, corner.z + 1.06 * offset / CAMERA_SLOPE);
    }
    camera->distance = fmax(camera->distance, 1.5 * box_radius(box));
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
