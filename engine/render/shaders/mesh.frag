in vec3 position;
in vec3 normal;
in vec4 color;

out vec4 result;

void main() {
    vec3 ray = sight(position), facing = normal * inversesqrt(max(dot(normal, normal), 1e-12));
    result = vec4(shade(color.bgr, faceforward(facing, ray, facing), ray), 1.0);
    gl_FragDepth = depth_of(position.z);
}
