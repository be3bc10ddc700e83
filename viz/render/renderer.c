#include "viz/render/renderer.h"

#include <cglm/cglm.h>
#include <shaders.h>
#include <stdlib.h>

static const struct {
    int lamps, map_size, floor_size, samples;
} QUALITIES[QUALITY_COUNT] = {{12, 384, 160, 0}, {36, 640, 320, 4}, {MOST_LAMPS, 896, 448, 4}};

enum { MAPS_UNIT, FLOOR_UNIT }; // textures
enum { DEPTH, SURFACE, FLOOR_SHADE, BACKDROP, PROGRAM_COUNT };
enum { SAMPLED, PICTURE, FLOOR, FRAMEBUFFER_COUNT };
enum { SAMPLED_COLOUR, SAMPLED_DEPTH, PICTURE_COLOUR, RENDERBUFFER_COUNT };

// What surface.frag paints, after the colourings.
enum { PAINT_SOLID = COLOURING_COUNT, PAINT_WALL, PAINT_WIRE };

struct Renderer {
    Quality quality;
    GLuint programs[PROGRAM_COUNT], framebuffers[FRAMEBUFFER_COUNT];
    GLuint renderbuffers[RENDERBUFFER_COUNT];
    GLuint array, buffers[2], floor_texture;
    Lights lights;
    double lit_azimuth; // of the shadows that are there; NAN if they are outdated
    int width, height;
};

static void describe_vertices(Renderer *renderer) {
    glGenVertexArrays(1, &renderer->array);
    glBindVertexArray(renderer->array);
    glGenBuffers(2, renderer->buffers);
    glBindBuffer(GL_ARRAY_BUFFER, renderer->buffers[0]);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, renderer->buffers[1]);
    size_t stride = sizeof(StageVertex);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(3 * stride), NULL, GL_STREAM_DRAW); // for the screen
    gl_attribute(0, 3, GL_FLOAT, stride, offsetof(StageVertex, position));
    gl_attribute(1, 3, GL_FLOAT, stride, offsetof(StageVertex, normal));
    gl_attribute(2, 2, GL_FLOAT, stride, offsetof(StageVertex, strain));
    gl_attribute(3, 3, GL_UNSIGNED_BYTE, stride, offsetof(StageVertex, fabric));
    gl_attribute(4, 3, GL_UNSIGNED_BYTE, stride, offsetof(StageVertex, rank));
}

SvStatus renderer_create(Quality quality, Renderer **renderer, SvError *error) {
    Renderer *made = *renderer = sv_allocate(1, sizeof *made);
    made->quality = quality;
    made->lit_azimuth = NAN;
    SV_TRY(gl_program(SURFACE_VERT, DEPTH_FRAG, &made->programs[DEPTH], error));
    SV_TRY(gl_program(SURFACE_VERT, SURFACE_FRAG, &made->programs[SURFACE], error));
    SV_TRY(gl_program(SCREEN_VERT, FLOOR_SHADE_FRAG, &made->programs[FLOOR_SHADE], error));
    SV_TRY(gl_program(SCREEN_VERT, BACKDROP_FRAG, &made->programs[BACKDROP], error));
    describe_vertices(made);
    glGenFramebuffers(FRAMEBUFFER_COUNT, made->framebuffers);
    glGenRenderbuffers(RENDERBUFFER_COUNT, made->renderbuffers);

    glActiveTexture(GL_TEXTURE0 + MAPS_UNIT);
    made->lights = lights_create(QUALITIES[quality].lamps, QUALITIES[quality].map_size);
    glActiveTexture(GL_TEXTURE0 + FLOOR_UNIT);
    int size = QUALITIES[quality].floor_size;
    made->floor_texture = gl_texture(GL_TEXTURE_2D, 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RG16, size, size, 0, GL_RG, GL_UNSIGNED_SHORT, NULL);
    glBindFramebuffer(GL_FRAMEBUFFER, made->framebuffers[FLOOR]);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, made->floor_texture, 0);
    return SV_OK;
}

void renderer_destroy(Renderer *renderer) {
    if (!renderer)
        return;
    for (int k = 0; k < PROGRAM_COUNT; k++)
        glDeleteProgram(renderer->programs[k]);
    glDeleteFramebuffers(FRAMEBUFFER_COUNT, renderer->framebuffers);
    glDeleteRenderbuffers(RENDERBUFFER_COUNT, renderer->renderbuffers);
    glDeleteVertexArrays(1, &renderer->array);
    glDeleteBuffers(2, renderer->buffers);
    glDeleteTextures(1, &renderer->floor_texture);
    lights_destroy(&renderer->lights);
    free(renderer);
}

void renderer_load(Renderer *renderer, const Stage *stage) {
    if (stage->triangles.count == 0)
        return;
    glBindVertexArray(renderer->array);
    glBindBuffer(GL_ARRAY_BUFFER, renderer->buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(stage->vertices.count * sizeof(StageVertex)),
                 stage->vertices.items, GL_STREAM_DRAW);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(stage->triangles.count * sizeof(SvTriangle)),
                 stage->triangles.items, GL_STREAM_DRAW);
    renderer->lit_azimuth = NAN;
}

static bool attach_storage(Renderer *renderer, int framebuffer, int renderbuffer, GLenum attachment,
                           GLenum format) {
    int samples = framebuffer == SAMPLED ? QUALITIES[renderer->quality].samples : 0;
    glBindFramebuffer(GL_FRAMEBUFFER, renderer->framebuffers[framebuffer]);
    glBindRenderbuffer(GL_RENDERBUFFER, renderer->renderbuffers[renderbuffer]);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, renderer->width,
                                     renderer->height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER,
                              renderer->renderbuffers[renderbuffer]);
    return glGetError() == GL_NO_ERROR;
}

static SvStatus resize(Renderer *renderer, int width, int height, SvError *error) {
    if (width == renderer->width && height == renderer->height)
        return SV_OK;
    renderer->width = width;
    renderer->height = height;
    if (attach_storage(renderer, PICTURE, PICTURE_COLOUR, GL_COLOR_ATTACHMENT0, GL_RGBA8) &&
        attach_storage(renderer, SAMPLED, SAMPLED_COLOUR, GL_COLOR_ATTACHMENT0, GL_RGBA8) &&
        attach_storage(renderer, SAMPLED, SAMPLED_DEPTH, GL_DEPTH_ATTACHMENT,
                       GL_DEPTH_COMPONENT24) &&
        glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE)
        return SV_OK;
    return sv_fail(
        error, SV_FAILED,
        "the graphics driver cannot draw a picture of %d x %d; lower --size or --quality", width,
        height);
}

static GLuint use(const Renderer *renderer, int program) {
    glUseProgram(renderer->programs[program]);
    return renderer->programs[program];
}

static void draw_layers(const Stage *stage, Layer first, Layer last) {
    size_t start = stage->layer_start[first], count = stage->layer_start[last + 1] - start;
    if (count > 0)
        glDrawElements(
            GL_TRIANGLES, (GLsizei)(3 * count), GL_UNSIGNED_INT,
            (const void *)(start * sizeof(SvTriangle))); // NOLINT(performance-no-int-to-ptr)
}

static void set_projection(GLuint program, mat4 projection) {
    glUniformMatrix4fv(glGetUniformLocation(program, "projection"), 1, GL_FALSE, projection[0]);
}

// A higher stage throws its shadow further.
static void describe_floor(GLuint program, const Stage *stage) {
    gl_set_float(program, "floor_height", stage->floor);
    gl_set_float(program, "floor_reach", fmin(1.5 + 1.6 * fabs(stage->floor), 8));
}

static void cast_shadows(Renderer *renderer, const Stage *stage, double azimuth) {
    Lights *lights = &renderer->lights;
    lights_aim(lights, azimuth);
    GLuint program = use(renderer, DEPTH);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_DEPTH_CLAMP); // what lies beyond the stage still casts its shadow
    for (int lamp = 0; lamp < lights->count; lamp++) {
        mat4 projection;
        lights_begin_map(lights, lamp, projection);
        set_projection(program, projection);
        draw_layers(stage, LAYER_CLOTH, LAYER_SOLIDS);
    }
    glDisable(GL_DEPTH_CLAMP);
    glDisable(GL_DEPTH_TEST);

    int size = QUALITIES[renderer->quality].floor_size;
    glBindFramebuffer(GL_FRAMEBUFFER, renderer->framebuffers[FLOOR]);
    glViewport(0, 0, size, size);
    program = use(renderer, FLOOR_SHADE);
    lights_describe(lights, program);
    describe_floor(program, stage);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    renderer->lit_azimuth = azimuth;
}

static void draw_backdrop(const Renderer *renderer, const Stage *stage, const Shot *shot) {
    GLuint program = use(renderer, BACKDROP);
    SvMat3 axes = bearing_axes(shot->camera.bearing);
    gl_set_vector(program, "eye", stage_point(stage, camera_eye(&shot->camera)));
    gl_set_vector(program, "right",
                  sv_scale(CAMERA_SLOPE * shot->width / shot->height, axes.row[0]));
    gl_set_vector(program, "up", sv_scale(CAMERA_SLOPE, axes.row[1]));
    gl_set_vector(program, "back", axes.row[2]);
    describe_floor(program, stage);
    gl_set_int(program, "floor_shade", FLOOR_UNIT);
    double cell = pow(10, round(log10(stage->unit / 5))); // m
    gl_set_vector(program, "grid",
                  (SvVec3){fmod(stage->origin.x / cell, 1), fmod(stage->origin.z / cell, 1),
                           stage->real_floor ? stage->unit / cell : 0});
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void project(const Stage *stage, const Shot *shot, mat4 projection) {
    SvVec3 eye = stage_point(stage, camera_eye(&shot->camera));
    SvMat3 axes = bearing_axes(shot->camera.bearing);
    double distance = shot->camera.distance / stage->unit;
    mat4 view, lens;
    glm_look((vec3){eye.x, eye.y, eye.z}, (vec3){-axes.row[2].x, -axes.row[2].y, -axes.row[2].z},
             (vec3){axes.row[1].x, axes.row[1].y, axes.row[1].z}, view);
    glm_perspective((float)(2 * atan(CAMERA_SLOPE)), (float)shot->width / (float)shot->height,
                    (float)(0.03 * distance), (float)(distance + sv_length(eye) + 100), lens);
    glm_mat4_mul(lens, view, projection);
}

static void paint(GLuint program, int what, const Stage *stage, Layer layer) {
    gl_set_int(program, "paint", what);
    draw_layers(stage, layer, layer);
}

static void draw_surfaces(const Renderer *renderer, const Stage *stage, const Shot *shot) {
    mat4 projection;
    project(stage, shot, projection);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_LEQUAL);
    glPolygonOffset(1, 1);
    if (shot->wireframe)
        glEnable(GL_POLYGON_OFFSET_FILL);
    if (stage->real_floor)
        glEnable(GL_CLIP_DISTANCE0);
    // Depth goes first, so that the lamps are summed only for what is seen.
    GLuint program = use(renderer, DEPTH);
    set_projection(program, projection);
    describe_floor(program, stage);
    glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
    draw_layers(stage, LAYER_CLOTH, LAYER_SOLIDS);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);

    program = use(renderer, SURFACE);
    set_projection(program, projection);
    describe_floor(program, stage);
    lights_describe(&renderer->lights, program);
    gl_set_vector(program, "eye", stage_point(stage, camera_eye(&shot->camera)));
    gl_set_float(program, "ramp_top", shot->ramp_top);
    glUniform1uiv(glGetUniformLocation(program, "ramp"), RAMP_STOPS, RAMP);
    paint(program, PAINT_SOLID, stage, LAYER_SOLIDS);
    glEnable(GL_CULL_FACE);
    paint(program, PAINT_WALL, stage, LAYER_WALLS);
    glDisable(GL_CULL_FACE);
    paint(program, (int)shot->colouring, stage, LAYER_CLOTH);
    glDisable(GL_POLYGON_OFFSET_FILL);
    if (shot->wireframe) {
        glEnable(GL_BLEND);
        glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
        paint(program, PAINT_WIRE, stage, LAYER_CLOTH);
        glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
        glDisable(GL_BLEND);
    }
    glDisable(GL_CLIP_DISTANCE0);
    glDisable(GL_DEPTH_TEST);
}

SvStatus renderer_draw(Renderer *renderer, const Stage *stage, const Shot *shot, SvError *error) {
    int width = shot->width, height = shot->height;
    SV_TRY(resize(renderer, width, height, error));
    glBindVertexArray(renderer->array);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
    if (renderer->lit_azimuth != shot->light_azimuth)
        cast_shadows(renderer, stage, shot->light_azimuth);
    glBindFramebuffer(GL_FRAMEBUFFER, renderer->framebuffers[SAMPLED]);
    glViewport(0, 0, width, height);
    glClear(GL_DEPTH_BUFFER_BIT);
    draw_backdrop(renderer, stage, shot);
    draw_surfaces(renderer, stage, shot);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, renderer->framebuffers[PICTURE]);
    glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, renderer->framebuffers[PICTURE]);
    return SV_OK;
}
