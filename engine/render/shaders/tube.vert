// Each segment is one quad that faces the eye and covers its capsule.

uniform samplerBuffer points;
uniform samplerBuffer colors;

out vec3 offset; // of the quad from the segment's start
flat out vec4 start; // w: radius
flat out vec4 along; // the unit axis; w: length
flat out vec4 start_color;
flat out vec4 end_color;

void main() {
    int segment = gl_VertexID >> 2;
    vec4 a = texelFetch(points, segment), b = texelFetch(points, segment + 1);
    vec3 chord = b.xyz - a.xyz;
    float size = length(chord);
    vec3 axis = size > 1e-12 ? chord / size : vec3(1.0, 0.0, 0.0);
    float radius = 0.5 * (a.w + abs(b.w));

    bool at_end = (gl_VertexID & 2) != 0;
    vec3 center = at_end ? b.xyz : a.xyz, ray = sight(center);
    vec3 side = cross(sight(a.xyz), axis);
    side = normalize(dot(side, side) > 1e-10 ? side : cross(ray, vec3(0.6, 0.8, 0.0)));

    // Both ends take the apparent size of the nearest part, or a segment seen end-on would lose its rim.
    vec3 nearest = a.xyz + axis * clamp(-dot(a.xyz, axis), 0.0, size);
    float clearance = sqrt(max(dot(nearest, nearest) - radius * radius, 0.01 * radius * radius));
    float reach = radius * mix(1.0, length(center) / clearance, perspective);
    vec3 corner = center + reach * (((gl_VertexID & 1) != 0 ? side : -side) + cross(side, at_end ? ray : -ray));

    offset = corner - a.xyz;
    start = vec4(a.xyz, radius);
    along = vec4(axis, size);
    start_color = texelFetch(colors, segment);
    end_color = texelFetch(colors, segment + 1);
    gl_Position = a.w > 0.0 ? project(corner) : vec4(2.0, 2.0, 0.0, 1.0);
}
