// Merges the lamps' separate shadows on the floor. They are further apart towards the edge, and if
// the lamps are few. A step much larger than one lamp's is a contact shadow, and stays sharp.
in vec2 screen;
out vec2 shade;

uniform sampler2D sharp_shade;

void main() {
    const int TAPS = 28;
    float out_from_centre = length(screen);
    float radius = (0.02 + 0.07 * out_from_centre + 0.3 * pow(out_from_centre, 3.0)) / sqrt(float(lamp_count));
    vec2 centre = 0.5 + 0.5 * screen, own = textureLod(sharp_shade, centre, 0.0).rg;
    vec2 tolerance = vec2(3, 5) / vec2(key_count, lamp_count - key_count);
    vec2 offset = vec2(radius, 0), sum = own, total = vec2(1);
    for (int k = 0; k < TAPS; k++) {
        offset = GOLDEN_TURN * offset;
        vec2 other = textureLod(sharp_shade, centre + sqrt((k + 0.5) / TAPS) * offset, 0.0).rg;
        vec2 gap = (other - own) / tolerance, weight = 1.0 / (1.0 + gap * gap);
        sum += weight * other;
        total += weight;
    }
    shade = sum / total;
}
