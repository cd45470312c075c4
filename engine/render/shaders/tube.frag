// Casts the pixel's ray at the capsule, so tubes are round, with round joints, from any distance.

in vec3 offset;
in vec3 toward;
flat in vec4 along;
flat in vec4 start;
flat in vec4 slope;
#ifdef TRANSLUCENT
flat in vec2 alphas;
#endif

out vec4 result;

void main() {
    vec3 ray = normalize(toward), axis = along.xyz;

    // Where the ray enters the endless cylinder picks the one sphere of the capsule that it can hit first.
    float ray_along = dot(ray, axis), offset_along = dot(offset, axis);
    vec3 across = offset - offset_along * axis;
    float a = max(1.0 - ray_along * ray_along, 1e-7), b = dot(ray, across), c = dot(across, across) - 1.0;
    float entry = (-b - sqrt(max(b * b - a * c, 0.0))) / a;
    float height = clamp(offset_along + entry * ray_along, 0.0, along.w);

    vec3 from_center = offset - height * axis;
    vec3 closest = from_center - dot(from_center, ray) * ray;
    float inside = 1.0 - dot(closest, closest);
    vec3 normal = closest - sqrt(max(inside, 0.0)) * ray;
    float depth = start.w + slope.w * (height * axis.z + normal.z);
    if (inside < 0.0 || depth < 0.0) discard;

    float alpha = 1.0;
#ifdef TRANSLUCENT
    // Caps lie inside the neighbouring segments, and would show through them as beads.
    if (along.w > 0.0 && (height <= 0.0 || height >= along.w)) discard;
    alpha = mix(alphas.x, alphas.y, height / max(along.w, 1e-6));
    if (alpha < 0.002) discard;
#endif
    result = finish(shade(start.rgb + height * slope.rgb, normal, ray), alpha);
    gl_FragDepth = depth;
}
