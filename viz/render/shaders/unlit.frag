// The colour and the normal of what is seen, for light.frag.
in vec3 position, normal, fabric, rank;
in vec2 measures;

const int FABRIC = 0, RANK = 1, STRAIN = 2, SPEED = 3, SOLID = 4, WIRE = 5;
uniform int paint;
uniform uint ramp[7];
uniform float ramp_top, wire_opacity;

layout(location = 0) out vec4 albedo;  // its alpha is 1 wherever there is a surface
layout(location = 1) out vec4 bearing; // the normal on the eye's side, and 1 for cloth

vec3 ramp_stop(int k) {
    return vec3((uvec3(ramp[k]) >> uvec3(16, 8, 0)) & 255u) / 255.0;
}

vec3 colour() {
    if (paint == FABRIC) // the wrong side is paler, as a dyed cloth's is
        return gl_FrontFacing ? fabric : mix(fabric, vec3(0.95, 0.85, 0.72), 0.36);
    if (paint == RANK)
        return rank;
    if (paint == SOLID)
        return vec3(0.70, 0.71, 0.73);
    float place = 6.0 * clamp((paint == STRAIN ? measures.x : measures.y) / ramp_top, 0.0, 1.0);
    int below = min(int(place), 5);
    return mix(ramp_stop(below), ramp_stop(below + 1), place - below);
}

void main() {
    albedo = paint == WIRE ? vec4(0.05, 0.04, 0.07, wire_opacity) : vec4(colour(), 1);
    // Where faces are wound against each other, their mean normal is worthless.
    vec3 face = normalize(cross(dFdx(position), dFdy(position)));
    vec3 n = gl_FrontFacing ? normal : -normal;
    bearing = vec4(0.5 + 0.5 * (dot(n, face) > 0.02 ? normalize(n) : face), paint != SOLID);
}
