// The shares of the key light and of the sky that the floor loses, in a square under the stage.
in vec2 screen;
out vec2 shade;

float lost(int first, int end, vec3 point) {
    float sum = 0.0, total = 0.0;
    for (int lamp = first; lamp < end; lamp++) {
        vec3 toward = lamp_toward[lamp];
        sum += toward.y * (1.0 - exposure(lamp, toward, point));
        total += toward.y;
    }
    return sum / total;
}

void main() {
    // Texels crowd towards the middle, where shadows are sharp.
    vec2 place = floor_reach * screen * (0.4 + 0.6 * abs(screen));
    vec3 point = vec3(place.x, floor_height, place.y);
    shade = vec2(lost(0, key_count, point), lost(key_count, lamp_count, point));
    shade *= 1.0 - smoothstep(0.55, 1.0, length(place) / floor_reach);
}
