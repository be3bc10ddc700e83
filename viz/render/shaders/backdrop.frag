// A seamless backdrop, with the floor's shadow and grid on it.
in vec2 screen;
out vec4 pixel;

uniform sampler2D floor_shade;
uniform vec3 grid; // its offset along x and z in cells, and the cells per unit; 0 for no grid

// Undoes the crowding of shade_floor.frag. `reached` is in units of floor_reach.
vec2 shade_at(vec2 reached) {
    vec2 texels = sign(reached) * (sqrt(0.16 + 2.4 * abs(reached)) - 0.4) / 1.2;
    return textureLod(floor_shade, 0.5 + 0.5 * texels, 0.0).rg;
}

void main() {
    vec3 light = mix(vec3(0.88, 0.865, 0.84), vec3(0.75, 0.775, 0.81), smoothstep(-0.7, 1.2, screen.y));
    light *= 1.0 - 0.075 * dot(screen, screen);

    vec3 ray = ray_through(screen);
    float depth = (floor_height - eye.y) / min(ray.y, -1e-6);
    vec2 place = eye.xz + depth * ray.xz;
    vec2 cells = grid.z * place + grid.xy, width = fwidth(cells);
    if (depth > 0.0 && length(place) < floor_reach) {
        vec2 shade = shade_at(place / floor_reach);
        light *= 1.0 - shade.x * vec3(0.36, 0.35, 0.32) - shade.y * vec3(0.60, 0.61, 0.63);
        vec2 lines = 1.0 - min(abs(fract(cells + 0.5) - 0.5) / max(width, 1e-6), 1.0);
        float fade = 1.0 - smoothstep(0.2, 1.0, length(place) / floor_reach);
        fade *= 1.0 - smoothstep(0.1, 0.4, max(width.x, width.y));
        if (grid.z > 0.0)
            light *= 1.0 - 0.13 * fade * max(lines.x, lines.y);
    }
    pixel = vec4(to_display(light) + (grain() - 0.5) / 255.0, 1); // the grain hides the bands
}
