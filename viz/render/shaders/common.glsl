// Shared by the fragment shaders. Positions are in the stage's coordinates.

const int MOST_LAMPS = 64;
uniform vec3 lamp_toward[MOST_LAMPS], lamp_across[MOST_LAMPS];
uniform int lamp_count, key_count;
uniform float texel; // of a shadow map
uniform sampler2DArrayShadow maps;

uniform float floor_height, floor_reach;

uniform vec3 eye, right, up, back; // right and up reach the picture's edges at a depth of 1
uniform float near, far;

const mat2 GOLDEN_TURN = mat2(-0.737369, 0.675490, -0.675490, -0.737369);

// How much of the lamp reaches the point, from 0 to 1.
float exposure(int lamp, vec3 toward, vec3 point) {
    vec3 across = lamp_across[lamp];
    vec3 seen = vec3(dot(point, across), dot(point, cross(toward, across)), -dot(point, toward));
    seen = 0.5 * seen + 0.5;
    return texture(maps, vec4(seen.xy, lamp, min(seen.z, 0.9999)));
}

// Through a place of the picture, from -1 to 1, to a depth of 1.
vec3 ray_through(vec2 place) {
    return place.x * right + place.y * up - back;
}

// From 0 to 1, and unlike at neighbouring pixels: the R2 sequence.
float grain() {
    return fract(dot(gl_FragCoord.xy, vec2(0.7548777, 0.5698403)));
}

// A gamma of 2 is near enough to a display's, and cheap.
vec3 to_linear(vec3 colour) {
    return colour * colour;
}

vec3 to_display(vec3 light) {
    return sqrt(max(light, 0.0));
}
