in vec3 position;
in vec3 normal; // or the place in the picture
in vec4 color;

out vec4 result;

#ifdef PICTURE
uniform sampler2D pixels;
uniform float soft;
uniform vec4 tint;
#endif

void main() {
#ifdef PICTURE
    vec4 pixel = texture(pixels, normal.xy);
    if (pixel.a < (soft > 0 ? 0.004 : 0.5)) discard;
    result = finish(mix(pixel.bgr, tint.bgr, tint.a), soft > 0 ? color.a * pixel.a : color.a);
#else
    vec3 ray = sight(position), facing = normal * inversesqrt(max(dot(normal, normal), 1e-12));
    result = finish(shade(color.bgr, faceforward(facing, ray, facing), ray), color.a);
#endif
    gl_FragDepth = depth_of(position.z);
}
