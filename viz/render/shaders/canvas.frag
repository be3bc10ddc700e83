// Glyphs and rounded panels.
in vec2 within;
in vec3 shape;
in vec4 colour;

uniform sampler2D atlas;

out vec4 pixel;

void main() {
    float outside = length(max(abs(within) - shape.xy + shape.z, 0.0)) - shape.z;
    float cover = shape.z < 0.0    ? texelFetch(atlas, ivec2(within), 0).r
                  : shape.z == 0.0 ? 1.0
                                   : clamp(0.5 - outside, 0.0, 1.0);
    pixel = vec4(colour.rgb, colour.a * cover);
}
