layout(location = 0) in vec2 vertex_place; // pixels from the top left
layout(location = 1) in vec2 vertex_within;
layout(location = 2) in vec3 vertex_shape;
layout(location = 3) in vec4 vertex_colour;

uniform vec3 picture; // width and height

out vec2 within; // of a glyph, in the atlas; of a panel, pixels from its centre
out vec3 shape;  // a panel's half sizes and corner radius; the radius is negative for a glyph
out vec4 colour;

void main() {
    within = vertex_within;
    shape = vertex_shape;
    colour = vertex_colour;
    gl_Position = vec4((2.0 * vertex_place / picture.xy - 1.0) * vec2(1, -1), 0, 1);
}
