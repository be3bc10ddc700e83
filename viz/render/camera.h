// A camera that circles a point, with y up.
#ifndef SV_VIZ_CAMERA_H
#define SV_VIZ_CAMERA_H

#include "viz/hull.h"

// Degrees. At zero it is on +z, and the azimuth turns it towards +x.
typedef struct Bearing {
    double azimuth, elevation;
} Bearing;

typedef struct Camera {
    Bearing bearing;
    SvVec3 target;
    double distance; // m
} Camera;

// Half the vertical field of view, as a tangent.
#define CAMERA_SLOPE 0.27

// Its rows point right, up, and back at the camera.
SvMat3 bearing_axes(Bearing bearing);

// Comes as near as shows all of the subject from `bearing`. `aspect` is width over height.
void camera_fit(Camera *camera, const Hull *subject, Bearing bearing, double aspect);

// Both take a drag to the right and downwards, in heights of the picture.
void camera_orbit(Camera *camera, double right, double down);
void camera_pan(Camera *camera, double right, double down);

SvVec3 camera_eye(const Camera *camera);

#endif
