// The shares of the key light and of the sky that the floor loses, in a square under the stage.
in vec2 screen;
out vec2 shade;

// Each lamp looks at another spot within `span`, which smooths the edges.
float lost(int first, int end, vec2 place, vec2 span) {
    float sum = 0.0, total = 0.0;
    vec2 spread = vec2(0.6, 0);
    for (int lamp = first; lamp < end; lamp++) {
        spread = GOLDEN_TURN * spread;
        vec2 spot = place + span * spread;
        vec3 toward = lamp_toward[lamp];
        sum += toward.y * (1.0 - exposure(lamp, toward, vec3(spot.x, floor_height, spot.y)));
        total += toward.y;
    }
    return sum / total;
}

void main() {
    // Texels crowd towards the middle, where shadows are sharp.
    vec2 place = floor_reach * screen * (0.4 + 0.6 * abs(screen)), span = fwidth(place);
    shade = vec2(lost(0, key_count, place, span), lost(key_count, lamp_count, place, span));
    shade *= 1.0 - smoothstep(0.55, 1.0, length(place) / floor_reach);
}
