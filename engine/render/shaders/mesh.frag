in vec3 position;
in vec3 normal; // or the place in the picture
in vec4 color;

out vec4 result;

#ifdef PICTURE
uniform sampler2D pixels;
#endif

void main() {
#ifdef PICTURE
    vec4 pixel = texture(pixels, normal.xy);
    if (pixel.a < 0.5) discard;
    result = finish(pixel.bgr, color.a);
#else
    vec3 ray = sight(position), facing = normal * inversesqrt(max(dot(normal, normal), 1e-12));
    result = finish(shade(color.bgr, faceforward(facing, ray, facing), ray), color.a);
#endif
    gl_FragDepth = depth_of(position.z);
}
