#include "viz/render/gl.h"

#include <shaders.h>

static void attach(GLuint program, GLenum kind, const char *preamble, const char *source) {
    const char *parts[] = {"#version 330 core\n", preamble, source};
    GLuint shader = glCreateShader(kind);
    glShaderSource(shader, sizeof parts / sizeof *parts, parts, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader); // it lives as long as the program
}

SvStatus gl_program(const char *vertex, const char *fragment, GLuint *program, SvError *error) {
    *program = glCreateProgram();
    attach(*program, GL_VERTEX_SHADER, "", vertex);
    attach(*program, GL_FRAGMENT_SHADER, COMMON_GLSL, fragment);
    glLinkProgram(*program);
    GLint linked;
    glGetProgramiv(*program, GL_LINK_STATUS, &linked);
    if (linked)
        return SV_OK;
    char log[1024] = "";
    GLuint shaders[2];
    glGetAttachedShaders(*program, 2, NULL, shaders);
    for (int k = 0; k < 2 && !*log; k++)
        glGetShaderInfoLog(shaders[k], sizeof log, NULL, log);
    if (!*log)
        glGetProgramInfoLog(*program, sizeof log, NULL, log);
    return sv_fail(error, SV_FAILED,
                   "the graphics driver refuses a shader; try LIBGL_ALWAYS_SOFTWARE=1. It says: %s",
                   log);
}

void gl_set_int(GLuint program, const char *name, int value) {
    glUniform1i(glGetUniformLocation(program, name), value);
}

void gl_set_float(GLuint program, const char *name, double value) {
    glUniform1f(glGetUniformLocation(program, name), (float)value);
}

void gl_set_vector(GLuint program, const char *name, SvVec3 value) {
    glUniform3f(glGetUniformLocation(program, name), (float)value.x, (float)value.y,
                (float)value.z);
}

void gl_attribute(GLuint location, int count, GLenum type, size_t stride, size_t offset) {
    glEnableVertexAttribArray(location);
    glVertexAttribPointer(location, count, type, type == GL_UNSIGNED_BYTE, (GLsizei)stride,
                          (const void *)offset); // NOLINT(performance-no-int-to-ptr)
}

GLuint gl_texture(GLenum target, float border) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(target, texture);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_LINEAR);
    glTexParameteri(target, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameteri(target, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_BORDER);
    glTexParameterfv(target, GL_TEXTURE_BORDER_COLOR, (float[]){border, border, border, border});
    return texture;
}
