// A seamless backdrop, with the floor's shadow and grid on it.
in vec2 screen;
out vec4 pixel;

uniform vec3 eye, right, up, back;
uniform sampler2D floor_shade;
uniform vec3 grid; // its offset along x and z in cells, and the cells per unit; 0 for no grid

// Blurred more towards the edge, where shadows fall from further away.
vec2 shade_at(vec2 place) {
    vec2 reached = place / floor_reach; // undoes the crowding of floor_shade.frag
    vec2 centre = 0.5 + 0.5 * sign(reached) * (sqrt(0.16 + 2.4 * abs(reached)) - 0.4) / 1.2;
    float radius = 0.9 / float(textureSize(floor_shade, 0).x) + 0.035 * dot(reached, reached) + 0.008 * length(reached);
    float angle = 6.283185 * grain();
    vec2 offset = radius * vec2(cos(angle), sin(angle)), sum = vec2(0);
    for (int k = 0; k < 8; k++) {
        offset = mat2(-0.737369, 0.675490, -0.675490, -0.737369) * offset;
        sum += textureLod(floor_shade, centre + sqrt((k + 0.5) / 8.0) * offset, 0.0).rg;
    }
    return sum / 8.0;
}

void main() {
    vec3 light = mix(vec3(0.88, 0.865, 0.84), vec3(0.76, 0.785, 0.82), smoothstep(-0.7, 1.2, screen.y));
    light *= 1.0 - 0.075 * dot(screen, screen);

    vec3 ray = screen.x * right + screen.y * up - back;
    float distance = (floor_height - eye.y) / min(ray.y, -1e-6);
    vec2 place = eye.xz + distance * ray.xz;
    vec2 cells = grid.z * place + grid.xy, width = fwidth(cells);
    if (ray.y < 0.0 && distance > 0.0 && length(place) < floor_reach) {
        vec2 shade = shade_at(place);
        light *= 1.0 - shade.x * vec3(0.40, 0.385, 0.35) - shade.y * vec3(0.54, 0.55, 0.56);
        vec2 lines = 1.0 - min(abs(fract(cells + 0.5) - 0.5) / max(width, 1e-6), 1.0);
        float fade = 1.0 - smoothstep(0.2, 1.0, length(place) / floor_reach);
        if (grid.z > 0.0)
            light *= 1.0 - 0.13 * fade * max(lines.x, lines.y) * (1.0 - smoothstep(0.1, 0.4, max(width.x, width.y)));
    }
    pixel = vec4(to_display(light) + (grain() - 0.5) / 255.0, 1);
}
