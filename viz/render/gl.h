// Small helpers for OpenGL 3.3.
#ifndef SV_VIZ_GL_H
#define SV_VIZ_GL_H

#include <epoxy/gl.h>
#include <stddef.h>

#include "base/error.h"
#include "base/vec3.h"

// Each fragment shader is preceded by shaders/common.glsl.
SvStatus gl_program(const char *vertex, const char *fragment, GLuint *program, SvError *error);

void gl_set_int(GLuint program, const char *name, int value);
void gl_set_float(GLuint program, const char *name, double value);
void gl_set_vector(GLuint program, const char *name, SvVec3 value);

// Of the bound array and buffer. Bytes are read as 0 to 1.
void gl_attribute(GLuint location, int count, GLenum type, size_t stride, size_t offset);

// Makes a texture, bound and filtered linearly, that is `border` outside its edges.
GLuint gl_texture(GLenum target, float border);

#endif
