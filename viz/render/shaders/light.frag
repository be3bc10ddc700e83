// Cloth and obstacles under the studio's lamps. Each sample of a pixel takes its share of them.
uniform int subpixels;
uniform sampler2D albedo, normals, depths;

out vec4 pixel;

const vec3 KEY = vec3(1.12, 1.04, 0.92), SKY = vec3(0.80, 0.88, 1.0);
const vec3 BOUNCE = vec3(0.36, 0.33, 0.30); // from the floor

// The means over some lamps of: the light on this side, that on the other, and the exposure.
vec3 gather(int first, int end, vec3 point, vec3 n, vec2 spread) {
    vec3 tangent = normalize(cross(n, abs(n.y) < 0.9 ? vec3(0, 1, 0) : vec3(1, 0, 0)));
    vec3 bitangent = cross(n, tangent);
    vec4 sum = vec4(0);
    for (int lamp = first; lamp < end; lamp += subpixels * subpixels) {
        vec3 toward = lamp_toward[lamp];
        float cosine = dot(n, toward);
        // Lifting the point off the surface keeps that from shadowing itself.
        vec3 shift = 1.5 * (cosine < 0.0 ? -n : n) + toward + spread.x * tangent + spread.y * bitangent;
        float lit = exposure(lamp, toward, point + texel * shift);
        sum += vec4(lit * vec3(max(cosine, 0.0), max(-cosine, 0.0), smoothstep(-0.2, 0.2, cosine)), 1);
        spread = GOLDEN_TURN * spread;
    }
    return sum.xyz / sum.w;
}

vec3 shade(ivec2 at, int share, vec2 spread) {
    vec3 ray = ray_through(2.0 * (vec2(at) + 0.5) / vec2(textureSize(depths, 0)) - 1.0);
    vec3 point = eye + ray * near * far / mix(far, near, texelFetch(depths, at, 0).r);
    vec4 bearing = texelFetch(normals, at, 0);
    vec3 n = normalize(2.0 * bearing.xyz - 1.0), view = -normalize(ray);
    vec3 colour = to_linear(texelFetch(albedo, at, 0).rgb);
    float cloth = bearing.w, facing = min(abs(dot(n, view)), 1.0);
    vec3 key = gather(share, key_count, point, n, spread);
    vec3 sky = gather(key_count + share, lamp_count, point, n, 1.5 * spread);

    vec3 light = KEY * key.x + SKY * sky.x;
    light += BOUNCE * (0.5 - 0.5 * n.y) * (0.3 + 1.4 * sky.z);
    light += 0.05 * facing + 0.14 * colour; // what has bounced about in the folds
    light += cloth * 0.3 * sqrt(colour) * (KEY * key.y + SKY * sky.y); // and what comes through
    light *= colour;

    // Fibres catch the light at grazing angles, which is what draws the wrinkles.
    float grazing = (1.0 - facing) * (1.0 - facing) * (1.0 - facing);
    float gloss = pow(max(dot(n, normalize(view + lamp_toward[0])), 1e-4), mix(50.0, 16.0, cloth));
    vec3 tint = mix(colour, vec3(1), mix(0.6, 0.25, cloth));
    return light + tint * (mix(0.2, 0.5, cloth) * grazing * (1.2 * sky.x + 0.6 * key.x) + 0.17 * gloss * KEY * key.x);
}

ivec2 sample_at(int k) {
    return subpixels * ivec2(gl_FragCoord.xy) + ivec2(k & 1, k >> 1);
}

void main() {
    int samples = subpixels * subpixels;
    vec4 covered = vec4(0);
    for (int k = 0; k < samples; k++)
        covered[k] = texelFetch(albedo, sample_at(k), 0).a;
    float count = dot(covered, vec4(1));
    if (count == 0.0)
        discard;
    // At an outline, a sample on the surface stands in for those beside it, so no lamp is lost.
    int spare = covered[0] > 0.0 ? 0 : covered[1] > 0.0 ? 1 : covered[2] > 0.0 ? 2 : 3;
    float angle = 6.283185 * grain();
    vec2 spread = 0.8 * vec2(cos(angle), sin(angle));
    vec3 light = vec3(0);
    for (int k = 0; k < samples; k++) {
        light += shade(sample_at(covered[k] > 0.0 ? k : spare), k, spread) / float(samples);
        spread = vec2(-spread.y, spread.x);
    }
    light *= inversesqrt(sqrt(1.0 + light * light * light * light)); // highlights roll off
    pixel = vec4(to_display(light), count / float(samples));
}
