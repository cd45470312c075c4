// View space has x right, y up and z away from the eye. raster.c puts the version and the variant first:
// TRANSLUCENT for layers that show what is behind them, and PICTURE for a mesh that carries an image.

uniform vec4 projection; // scale in xy, offset in zw
uniform vec2 depth_range; // near, 1 / (far - near)
uniform float perspective; // 1 or 0
uniform float lit; // 1 or 0

vec3 sight(vec3 p) { return normalize(mix(vec3(0.0, 0.0, 1.0), p, perspective)); }

// Depth is written linearly by each fragment, so z here only cuts off what is behind the eye.
vec4 project(vec3 p) {
    float w = mix(1.0, p.z, perspective);
    return vec4(p.xy * projection.xy + projection.zw * w, perspective * (p.z - 1e-3), w);
}

float depth_of(float z) { return (z - depth_range.x) * depth_range.y; }

// The lights move with the camera: a key above its left shoulder, and a soft one from the eye. A side that
// faces the viewer keeps the colour that the colour bar shows.
vec3 shade(vec3 color, vec3 normal, vec3 ray) {
    const vec3 key = vec3(-0.37, 0.60, -0.71);
    const vec3 halfway = vec3(-0.20, 0.325, -0.924);
    float light = 0.42 + 0.33 * max(-dot(normal, ray), 0.0) + 0.38 * max(dot(normal, key), 0.0);
    float gloss = max(dot(normal, halfway), 0.0);
    gloss *= gloss;
    gloss *= gloss;
    gloss *= gloss;
    gloss *= gloss;
    return mix(color, color * light + 0.2 * gloss * gloss, lit);
}

#ifdef TRANSLUCENT
uniform float summing; // 1 while all fragments are added up, by optical depth; 0 while the nearest is kept

vec4 finish(vec3 color, float alpha) {
    return mix(vec4(color, alpha), vec4(color, 1.0) * -log(1.0 - min(alpha, 0.998)), summing);
}
#else
vec4 finish(vec3 color, float alpha) { return vec4(color, 1.0); }
#endif
