layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec2 vertex_measures; // strain and speed
layout(location = 3) in vec3 vertex_fabric;
layout(location = 4) in vec3 vertex_rank;

uniform mat4 projection;
uniform float floor_height;

out vec3 position, normal, fabric, rank;
out vec2 measures;

void main() {
    position = vertex_position;
    normal = vertex_normal;
    measures = vertex_measures;
    fabric = vertex_fabric;
    rank = vertex_rank;
    gl_Position = projection * vec4(position, 1);
    gl_ClipDistance[0] = position.y - floor_height + 0.005; // the floor hides what is sunk in it
}
