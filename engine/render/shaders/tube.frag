// Casts the pixel's ray at the capsule, so tubes are round, with round joints, from any distance.

in vec3 offset;
flat in vec4 start;
flat in vec4 along;
flat in vec4 start_color;
flat in vec4 end_color;

out vec4 result;

void main() {
    vec3 ray = sight(start.xyz + offset), axis = along.xyz;
    float radius = start.w;

    // Where the ray enters the endless cylinder picks the one sphere of the capsule that it can hit first.
    float ray_along = dot(ray, axis), offset_along = dot(offset, axis);
    vec3 ray_across = ray - ray_along * axis, offset_across = offset - offset_along * axis;
    float a = max(dot(ray_across, ray_across), 1e-12), b = dot(ray_across, offset_across);
    float c = dot(offset_across, offset_across) - radius * radius;
    float entry = (-b - sqrt(max(b * b - a * c, 0.0))) / a;
    float height = clamp(offset_along + entry * ray_along, 0.0, along.w);

    vec3 from_center = offset - height * axis;
    vec3 closest = from_center - dot(from_center, ray) * ray;
    float inside = radius * radius - dot(closest, closest);
    vec3 outward = closest - sqrt(max(inside, 0.0)) * ray;
    float depth = depth_of(start.z + height * axis.z + outward.z);
    if (inside < 0.0 || depth < 0.0) discard;

    vec4 color = mix(start_color, end_color, height / max(along.w, 1e-12));
    result = vec4(shade(color.bgr, outward / radius, ray), 1.0);
    gl_FragDepth = depth;
}
