// Shared by the fragment shaders. Positions are in the stage's coordinates.

const int MOST_LAMPS = 64;
uniform vec3 lamp_toward[MOST_LAMPS], lamp_across[MOST_LAMPS];
uniform int lamp_count, key_count;
uniform float texel; // of a shadow map
uniform sampler2DArrayShadow maps;

uniform float floor_height, floor_reach;

// How much of the lamp reaches the point, from 0 to 1.
float exposure(int lamp, vec3 point) {
    vec3 toward = lamp_toward[lamp], across = lamp_across[lamp];
    vec3 seen = vec3(dot(point, across), dot(point, cross(toward, across)), -dot(point, toward));
    seen = 0.5 * seen + 0.5;
    return texture(maps, vec4(seen.xy, lamp, min(seen.z, 0.9999)));
}

// From 0 to 1, and unlike at neighbouring pixels: the R2 sequence.
float grain() {
    return fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)));
}

vec3 to_linear(vec3 colour) {
    return pow(colour, vec3(2.2));
}

vec3 to_display(vec3 light) {
    return pow(max(light, 0.0), vec3(1.0 / 2.2));
}
