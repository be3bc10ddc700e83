#include "viz/render/lights.h"

#include <string.h>

static const Bearing KEY = {-58, 44};  // from the camera's azimuth
static const double KEY_SPREAD = 0.13; // radians, from its centre to its edge
static const double GOLDEN_ANGLE = 2.399963229728653;

Lights lights_create(int count, int map_size) {
    Lights lights = {.count = count, .key_count = count / 4, .map_size = map_size};
    lights.maps = gl_texture(GL_TEXTURE_2D_ARRAY, 1);
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_DEPTH_COMPONENT16, map_size, map_size, count, 0,
                 GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, NULL);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glGenFramebuffers(1, &lights.framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, lights.framebuffer);
    glDrawBuffer(GL_NONE);
    glReadBuffer(GL_NONE);
    return lights;
}

void lights_destroy(Lights *lights) {
    glDeleteFramebuffers(1, &lights->framebuffer);
    glDeleteTextures(1, &lights->maps);
}

// Both groups lie on sunflower spirals. Each map is also rolled, so that their jagged edges differ.
void lights_aim(Lights *lights, double azimuth) {
    for (int lamp = 0; lamp < lights->count; lamp++) {
        double turn = lamp * GOLDEN_ANGLE;
        Bearing bearing = {azimuth, 0};
        if (lamp < lights->key_count) {
            double degrees = KEY_SPREAD * 180 / M_PI * sqrt((lamp + 0.5) / lights->key_count);
            bearing.azimuth += KEY.azimuth + degrees * cos(turn) / cos(KEY.elevation * M_PI / 180);
            bearing.elevation = KEY.elevation + degrees * sin(turn);
        } else {
            double height = (lamp - lights->key_count + 0.5) / (lights->count - lights->key_count);
            bearing.azimuth += turn * 180 / M_PI;
            bearing.elevation = asin(height) * 180 / M_PI;
        }
        SvMat3 axes = bearing_axes(bearing);
        SvVec3 across = sv_add_scaled(sv_scale(cos(turn), axes.row[0]), sin(turn), axes.row[1]);
        SvVec3 toward = axes.row[2];
        memcpy(lights->toward[lamp], (float[]){toward.x, toward.y, toward.z}, sizeof(float[3]));
        memcpy(lights->across[lamp], (float[]){across.x, across.y, across.z}, sizeof(float[3]));
    }
}

void lights_begin_map(const Lights *lights, int lamp, float projection[4][4]) {
    glBindFramebuffer(GL_FRAMEBUFFER, lights->framebuffer);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, lights->maps, 0, lamp);
    glViewport(0, 0, lights->map_size, lights->map_size);
    glClear(GL_DEPTH_BUFFER_BIT);
    const float *toward = lights->toward[lamp], *across = lights->across[lamp];
    memset(projection, 0, sizeof(float[4][4]));
    for (int k = 0; k < 3; k++) {
        int next = (k + 1) % 3, last = (k + 2) % 3;
        projection[k][0] = across[k];
        projection[k][1] = toward[next] * across[last] - toward[last] * across[next];
        projection[k][2] = -toward[k];
    }
    projection[3][3] = 1;
}

void lights_describe(const Lights *lights, GLuint program) {
    glUniform3fv(glGetUniformLocation(program, "lamp_toward"), lights->count, lights->toward[0]);
    glUniform3fv(glGetUniformLocation(program, "lamp_across"), lights->count, lights->across[0]);
    gl_set_int(program, "lamp_count", lights->count);
    gl_set_int(program, "key_count", lights->key_count);
    gl_set_float(program, "texel", 2.0 / lights->map_size);
}
