// Cloth and obstacles under the studio's lamps.
centroid in vec3 position, normal, fabric, rank;
centroid in vec2 measures;

const int FABRIC = 0, RANK = 1, STRAIN = 2, SPEED = 3, SOLID = 4, WALL = 5, WIRE = 6;
uniform int paint;
uniform vec3 eye;
uniform uint ramp[7];
uniform float ramp_top;

out vec4 pixel;

const vec3 KEY = vec3(0.98, 0.92, 0.82), SKY = vec3(0.50, 0.54, 0.60), BOUNCE = vec3(0.34, 0.32, 0.30);

vec3 ramp_stop(int k) {
    return vec3((uvec3(ramp[k]) >> uvec3(16, 8, 0)) & 255u) / 255.0;
}

vec3 albedo(bool front) {
    if (paint == FABRIC) // the wrong side is paler, as a dyed cloth's is
        return to_linear(front ? fabric : mix(fabric, vec3(0.97, 0.91, 0.80), 0.42));
    if (paint == RANK)
        return to_linear(rank);
    if (paint >= SOLID)
        return to_linear(paint == SOLID ? vec3(0.76, 0.75, 0.74) : vec3(0.82));
    float place = 6.0 * clamp((paint == STRAIN ? measures.x : measures.y) / ramp_top, 0.0, 1.0);
    int below = min(int(place), 5);
    return to_linear(mix(ramp_stop(below), ramp_stop(below + 1), place - below));
}

// The means over some lamps of: the light on this side, that on the other, and the exposure.
vec3 gather(int first, int end, vec3 n, vec3 face) {
    vec3 tangent = normalize(cross(face, abs(face.y) < 0.9 ? vec3(0, 1, 0) : vec3(1, 0, 0)));
    vec3 bitangent = cross(face, tangent);
    float angle = 6.283185 * grain();
    vec2 spread = 0.8 * texel * vec2(cos(angle), sin(angle));
    vec3 sum = vec3(0);
    for (int lamp = first; lamp < end; lamp++) {
        float cosine = dot(n, lamp_toward[lamp]);
        // Lifting the point off the surface keeps that from shadowing itself.
        vec3 lift = 1.5 * texel * (cosine < 0.0 ? -n : n) + texel * lamp_toward[lamp];
        spread = mat2(-0.737369, 0.675490, -0.675490, -0.737369) * spread; // the golden angle
        float lit = exposure(lamp, position + lift + spread.x * tangent + spread.y * bitangent);
        sum += lit * vec3(max(cosine, 0.0), max(-cosine, 0.0), smoothstep(-0.1, 0.1, cosine));
    }
    return sum / float(end - first);
}

void main() {
    if (paint == WIRE) {
        pixel = vec4(0.08, 0.07, 0.10, 0.42);
        return;
    }
    vec3 face = normalize(cross(dFdx(position), dFdy(position))); // towards the eye
    bool front = gl_FrontFacing;
    vec3 n = dot(normal, normal) > 1e-6 ? normalize(front ? normal : -normal) : face;
    vec3 view = normalize(eye - position);
    vec3 key = gather(0, key_count, n, face), sky = gather(key_count, lamp_count, n, face);
    bool cloth = paint < SOLID;

    // The sky that this point sees, of what it would see in the open.
    float upward = 0.5 + 0.5 * n.y;
    float openness = clamp((sky.z + 0.05) / (1.0 - acos(clamp(n.y, -1.0, 1.0)) / 3.141593 + 0.05), 0.0, 1.0);
    vec3 colour = albedo(front);
    vec3 light = KEY * key.x + 2.0 * SKY * sky.x;
    light += BOUNCE * (1.0 - upward) * (0.35 + 0.65 * openness);
    light += 0.10 * abs(dot(n, view)) + 0.16 * (1.0 - openness) * colour; // light that has bounced about
    if (cloth) // and light that comes through
        light += 0.30 * sqrt(colour) * (KEY * key.y + 2.0 * SKY * sky.y);
    light *= colour;

    // Fibres catch the light at grazing angles, which is what draws the wrinkles.
    float grazing = pow(1.0 - min(abs(dot(n, view)), 1.0), 3.0);
    float gloss = max(dot(n, normalize(view + lamp_toward[0])), 0.0);
    vec3 tint = mix(colour, vec3(1), cloth ? 0.35 : 0.6);
    light += tint * grazing * (cloth ? 0.42 : 0.18) * (1.3 * sky.x + 0.5 * key.x);
    light += tint * KEY * key.x * (cloth ? 0.16 * pow(gloss, 14.0) : 0.14 * pow(gloss, 50.0));

    light /= pow(1.0 + pow(light, vec3(4)), vec3(0.25)); // highlights roll off
    pixel = vec4(to_display(light), 1);
}
