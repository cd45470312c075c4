// Each segment is one quad that faces the eye and covers its capsule.

uniform samplerBuffer points;
uniform samplerBuffer colors;

out vec3 offset; // of the quad from the segment's start, in radii
out vec3 toward; // along the line of sight
flat out vec4 along; // the unit axis; w: the length in radii
flat out vec4 start; // the colour there; w: the depth
flat out vec4 slope; // the change of colour for each radius along; w: of depth, for each radius away
#ifdef TRANSLUCENT
flat out vec2 alphas;
#endif

// The tangent of the angle that a ball's radius spans.
float apparent(vec3 p, float radius) { return radius * inversesqrt(max(dot(p, p) - radius * radius, 0.01 * radius * radius)); }

void main() {
    int segment = gl_VertexID >> 2;
    vec4 a = texelFetch(points, segment), b = texelFetch(points, segment + 1);
    vec3 chord = b.xyz - a.xyz;
    float size = length(chord);
    vec3 axis = size > 1e-12 ? chord / size : vec3(1.0, 0.0, 0.0);
    float radius = 0.5 * (a.w + abs(b.w));

    bool at_end = (gl_VertexID & 2) != 0;
    vec3 center = at_end ? b.xyz : a.xyz, other = at_end ? a.xyz : b.xyz, ray = sight(center);
    vec3 side = cross(sight(a.xyz), axis);
    side = normalize(dot(side, side) > 1e-10 ? side : cross(sight(a.xyz), vec3(0.6, 0.8, 0.0)));

    // In perspective, an end is as wide as the nearest part looks, and reaches past the other end's rim too.
    vec3 nearest = a.xyz + axis * clamp(-dot(a.xyz, axis), 0.0, size);
    float beyond = max(apparent(center, radius), apparent(other, radius) - distance(ray, sight(other)));
    vec2 reach = mix(vec2(radius), length(center) * vec2(apparent(nearest, radius), beyond), perspective);
    vec3 corner = center + reach.x * ((gl_VertexID & 1) != 0 ? side : -side) + reach.y * cross(side, at_end ? ray : -ray);

    vec3 color = texelFetch(colors, segment).bgr, change = texelFetch(colors, segment + 1).bgr - color;
    offset = (corner - a.xyz) / radius;
    toward = mix(vec3(0.0, 0.0, 1.0), corner, perspective);
    along = vec4(axis, size / radius);
    start = vec4(color, depth_of(a.z));
    slope = vec4(change / max(along.w, 1e-6), radius * depth_range.y);
#ifdef TRANSLUCENT
    alphas = vec2(texelFetch(colors, segment).a, texelFetch(colors, segment + 1).a);
#endif
    gl_Position = a.w > 0.0 ? project(corner) : vec4(2.0, 2.0, 0.0, 1.0);
}
