layout(location = 0) in vec3 corner;
layout(location = 1) in vec3 corner_normal;
layout(location = 2) in vec4 corner_color;

out vec3 position;
out vec3 normal;
out vec4 color;

void main() {
    position = corner;
    normal = corner_normal;
    color = corner_color;
    gl_Position = project(corner);
}
